export interface VersionFields {
  ETag?: string;
  LastModified?: Date;
}

const BY_DATE = 'modified ';

/** In whole seconds, which is all that a header holds. */
function toDateVersion(date: Date | undefined): string | undefined {
  return date && BY_DATE + Math.floor(date.getTime() / 1000);
}

/** The ETag, or for the rare store that has none, the time of the last change. */
export function toVersion(object: VersionFields): string {
  return object.ETag || (toDateVersion(object.LastModified) ?? '');
}

export function toEtag(version: string): string | undefined {
  return version === '' || version.startsWith(BY_DATE) ? undefined : version;
}

/** Stores differ on quotes between a listing and a header, and proxies mark tags as weak. */
function normalizeEtag(etag: string): string {
  return etag.replace(/^W\//, '').replaceAll('"', '').toLowerCase();
}

/** Whether an answer shows that the object is no longer the one that was listed. */
export function isOtherVersion(version: string, answer: VersionFields): boolean {
  const now = toEtag(version) ? answer.ETag : toDateVersion(answer.LastModified);
  return version !== '' && !!now && normalizeEtag(now) !== normalizeEtag(version);
}

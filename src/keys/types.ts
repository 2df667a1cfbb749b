/** What a KDM says in public. */
export interface Kdm {
  /** As the user named it. */
  path: string;
  compositionId: string;
  title?: string;
  /** ISO 8601: the time in which all of its keys are valid. Each is absent if it cannot be read. */
  notValidBefore?: string;
  notValidAfter?: string;
  keyIds: string[];
}

export interface KeyRing {
  /** As 32 hex digits, by key Id. */
  keys: ReadonlyMap<string, string>;
  kdms: Kdm[];
}

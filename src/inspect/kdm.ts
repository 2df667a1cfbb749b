import type { Finding, KdmSummary } from '../api/verify.js';
import { findKdms, isUsable } from '../keys/find-kdms.js';
import { KdmError } from '../keys/kdm.js';
import { filterFindings } from '../rules/judge.js';
import { checkKdmAlone, summarizeKdm, toUnusableFinding } from '../rules/security/kdm.js';
import type { Storage, StoredFile } from '../storage/types.js';

/** Describes one KDM, or those in a folder or an archive. Gives nothing if there is none. */
export async function inspectKdms(
  storage: Storage,
  place: string | StoredFile,
  name: string,
  isKdm = false,
): Promise<{ kdms: KdmSummary[]; findings: Finding[] } | undefined> {
  const found = await findKdms(storage, place, name);
  const kdms = found.filter(isUsable).map(({ kdm }) => kdm);
  const [first] = found;
  if (isKdm && first && !isUsable(first)) throw new KdmError(first.path, first.cause);
  if (kdms.length === 0) return undefined;
  const raw = found.flatMap((each) => (isUsable(each) ? checkKdmAlone(each.kdm) : toUnusableFinding(each)));
  return { kdms: kdms.map(summarizeKdm), findings: filterFindings(raw, new Set()).findings };
}

import type { ContentKeys } from '../scan/job.js';

/** What a KDM says in public. */
export interface Kdm {
  /** As the user named it. */
  path: string;
  compositionId: string;
  title?: string;
  /** ISO 8601. */
  notValidBefore?: string;
  notValidAfter?: string;
  keyIds: string[];
}

export interface KeyRing {
  keys: ContentKeys;
  kdms: Kdm[];
}

/** What a KDM says in public. */
export interface Kdm {
  /** As the user named it. */
  path: string;
  compositionId: string;
  title?: string;
  /** The period in which all its keys are valid, in ISO 8601. A date that cannot be read is absent. */
  notValidBefore?: string;
  notValidAfter?: string;
  keyIds: string[];
}

export interface KeyRing {
  /** As 32 hex digits, by key Id. */
  keys: ReadonlyMap<string, string>;
  kdms: Kdm[];
}

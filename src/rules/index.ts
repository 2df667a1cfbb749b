import type { RuleDescription } from '../api/command.js';
import { crossCheck } from './composition/cross-check.js';
import { compositionSubjects } from './composition/index.js';
import { borrowing } from './delivery/external-assets.js';
import { files } from './delivery/file.js';
import { hashes } from './delivery/hash.js';
import { listedPlaylists, lists } from './delivery/lists.js';
import { originals } from './delivery/originals.js';
import { paths } from './delivery/path.js';
import { xml } from './delivery/xml.js';
import { imfDescriptor } from './imf/descriptor/index.js';
import { INTERNAL_ERROR } from './internal.js';
import type { Rule, Subject } from './rule.js';
import { kdm } from './security/kdm.js';
import { signature } from './security/signature.js';
import { subtitle } from './subtitle/index.js';
import { tracks } from './track-file/index.js';

/** In the order in which their findings are reported. */
export const SUBJECTS: Subject[] = [
  files,
  hashes,
  paths,
  lists,
  listedPlaylists,
  xml,
  tracks,
  crossCheck,
  borrowing,
  originals,
  ...compositionSubjects,
  imfDescriptor,
  subtitle,
  signature,
  kdm,
];

export const RULES: Rule[] = [...new Set(SUBJECTS.flatMap(({ rules }) => rules)), INTERNAL_ERROR].sort((a, b) =>
  a.code < b.code ? -1 : 1,
);

/** What `analysers` is in the job that scans a track file. */
export const NEEDED_ANALYSERS = [...new Set(SUBJECTS.flatMap(({ needs = [] }) => needs.map(({ id }) => id)))];

/** The rules as `reelcheck rules` and the page of codes show them. */
export function describeRules(): RuleDescription[] {
  return RULES.map(({ code, severity, action, meaning, reference, remedy, incomplete }) => {
    return { code, severity, action, meaning, reference: reference ?? null, remedy, incomplete: incomplete === true };
  });
}

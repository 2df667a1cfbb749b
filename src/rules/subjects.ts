import { compositionSubjects } from './composition/index.js';
import { imfDescriptor } from './imf-descriptor.js';
import { borrowing } from './integrity/borrowing.js';
import { crossCheck } from './integrity/cross-check.js';
import { files } from './integrity/file.js';
import { hashes } from './integrity/hash.js';
import { listedPlaylists, lists } from './integrity/lists.js';
import { originals } from './integrity/originals.js';
import { paths } from './integrity/path.js';
import { tracks } from './integrity/tracks.js';
import { INTERNAL_ERROR } from './internal.js';
import { kdm } from './kdm.js';
import type { Rule, Subject } from './rule.js';
import { signature } from './signature.js';
import { subtitle } from './subtitle.js';
import { xml } from './xml.js';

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

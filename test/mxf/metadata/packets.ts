import { readFileSync } from 'node:fs';
import { KlvParser, matchesLabel } from '../../../klv/index.js';

const PARTITION = '060e2b34.02050101.0d010201.010';
const PRIMER = '060e2b34.02050101.0d010201.0105';
const INDEX = '060e2b34.02xx0101.0d010201.0110';

/** Each copy of the header metadata in a file, as the packets that `readHeaderMetadata` takes. */
export function metadataCopies(path: string) {
  const copies: { key: string; offset: number; value: Uint8Array }[][] = [];
  let inside = false;
  new KlvParser({
    packet({ key }) {
      if (matchesLabel(key, PRIMER)) copies.push([]);
      if (matchesLabel(key, PARTITION)) inside = matchesLabel(key, PRIMER);
      return inside && matchesLabel(key, '060e2b34.02') && !matchesLabel(key, INDEX) ? 'collect' : 'skip';
    },
    end({ key, offset }, value) {
      copies.at(-1)?.push({ key, offset, value: value ?? new Uint8Array() });
    },
  }).push(readFileSync(path));
  return copies;
}

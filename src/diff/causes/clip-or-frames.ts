// A clip has no frames to align with those of a frame-wrapped file, so the two are compared as streams of essence.
import { createHash } from '#platform';
import { isElement, SPAN } from '../../scan/spans/spans.js';
import type { Range } from '../bytes/ranges.js';
import type { WindowedReader } from '../bytes/windowed-reader.js';
import type { DiffFile } from '../diff-file.js';
import type { FileChange } from './tracks.js';

function findWrapping(file: DiffFile): 'frame' | 'clip' | undefined {
  if (!file.whole) return undefined;
  if (file.hasSpan([0, file.size], isElement)) return 'frame';
  return file.hasSpan([0, file.size], (kind) => kind === SPAN.clip) ? 'clip' : undefined;
}

async function hashEssence(file: DiffFile, reader: WindowedReader): Promise<string> {
  const { spans } = file;
  const hash = createHash('sha1');
  for (let i = 0; i < spans.count; i++) {
    const range: Range = [spans.start(i), spans.end(i)];
    if (isElement(spans.kind(i))) await reader.feed(hash, (await file.findValue(range)) ?? range);
    else if (spans.kind(i) === SPAN.clip) await reader.feed(hash, range);
  }
  return hash.digest('base64');
}

/** Compares two whole files, if one is frame-wrapped and the other is clip-wrapped. Otherwise returns undefined. */
export async function compareClipWithFrames(a: DiffFile, b: DiffFile): Promise<FileChange | undefined> {
  const [first, second] = [findWrapping(a), findWrapping(b)];
  if (!first || !second || first === second) return undefined;
  const forms = `A is ${first}-wrapped and B is ${second}-wrapped`;
  if (!a.reader || !b.reader) {
    return { cause: 'changed', explanation: `${forms}; a fingerprint cannot show whether the essence is the same.` };
  }
  return (await hashEssence(a, a.reader)) === (await hashEssence(b, b.reader))
    ? { cause: 'wrapping', explanation: `The essence is the same, but ${forms}.` }
    : { cause: 'overwritten', explanation: `The essence differs, and ${forms}: it was made again.` };
}

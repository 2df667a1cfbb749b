// A clip has no frames to align with those of a frame-wrapped file, so the two are compared as streams of essence.
import { createHash } from '#platform';
import { isElement, SPAN } from '../../scan/spans/spans.js';
import type { Reader } from '../bytes/reader.js';
import type { Copy } from '../frames/copy.js';
import type { Change } from './tracks.js';

function wrappingOf(copy: Copy): 'frame' | 'clip' | undefined {
  if (!copy.whole) return undefined;
  if (copy.has([0, copy.size], isElement)) return 'frame';
  return copy.has([0, copy.size], (kind) => kind === SPAN.clip) ? 'clip' : undefined;
}

async function essenceHash(copy: Copy, reader: Reader): Promise<string> {
  const { spans } = copy;
  const hash = createHash('sha1');
  for (let i = 0; i < spans.count; i++) {
    let [at, end] = [spans.start(i), spans.end(i)];
    if (isElement(spans.kind(i))) [at, end] = (await copy.valueIn([at, end])) ?? [at, end];
    else if (spans.kind(i) !== SPAN.clip) continue;
    while (at < end) {
      const bytes = await reader.some(at, end);
      hash.update(bytes);
      at += bytes.length;
    }
  }
  return hash.digest('base64');
}

/** The one difference of two whole files of which one is wrapped by frame and the other as a clip. */
export async function compareClipWithFrames(a: Copy, b: Copy): Promise<Change | undefined> {
  const [first, second] = [wrappingOf(a), wrappingOf(b)];
  if (!first || !second || first === second) return undefined;
  const forms = `A is ${first}-wrapped and B is ${second}-wrapped`;
  if (!a.reader || !b.reader) {
    return { cause: 'changed', explanation: `${forms}; a fingerprint cannot show whether the essence is the same.` };
  }
  return (await essenceHash(a, a.reader)) === (await essenceHash(b, b.reader))
    ? { cause: 'wrapping', explanation: `The essence is the same, but ${forms}.` }
    : { cause: 'overwritten', explanation: `The essence differs, and ${forms}: it was made again.` };
}

// A compressed member. It can only be inflated from its start, so a read of a part costs all that comes before it.
import pLimit from 'p-limit';
import { inflateBlocks } from '#platform';
import { InflateError, LimitError } from '../../base/errors.js';
import type { ByteSource, MemberData, RangedSource } from '../types.js';
import { createBombGuard } from './bomb.js';
import { toDamageError } from './raw-member.js';

const MIB = 2 ** 20;
/** The start and the newest bytes are kept. They hold a track file's header, and then its index and footer. */
const [HEAD_BYTES, WINDOW_BYTES] = [MIB, 8 * MIB];
/** Reads that keep going backward would otherwise take a time that grows with the square of the size. */
const MAX_PASSES = 16;
/** Most reads want only the start of a file, so the first compressed bytes are fetched in small steps. */
const FIRST_STEPS = [16 * 1024, 64 * 1024, 256 * 1024];

interface Piece {
  offset: number;
  bytes: Buffer;
}

/** `start` is where the compressed bytes begin in `archive`, and `size` is what they should inflate to. */
export function openInflated(archive: RangedSource, start: number, data: MemberData, size: number): ByteSource {
  const end = start + data.length;

  async function* fetchPacked(steps: number[]): AsyncGenerator<Buffer> {
    let at = start;
    for (const step of steps) {
      if (at < end) yield await archive.read(at, Math.min(step, end - at));
      at += step;
    }
    if (at < end) yield* archive.range(at, end);
  }

  /** Yields exactly `size` bytes, or throws. The blocks are the caller's to keep. */
  async function* inflate(steps: number[]): AsyncGenerator<Buffer> {
    const guard = data.wrappingBytes === undefined ? undefined : createBombGuard(data.wrappingBytes);
    let total = 0;
    try {
      for await (const block of inflateBlocks(fetchPacked(steps), data.method === 'deflate64')) {
        total += block.length;
        if (total > size) throw toDamageError('this file unpacks to more than its stated size');
        guard?.(block);
        yield block;
      }
    } catch (error) {
      throw error instanceof InflateError ? toDamageError('the compressed bytes of this file are broken') : error;
    }
    if (total < size) throw toDamageError('this file unpacks to less than its stated size');
  }

  const oneAtATime = pLimit(1);
  let pass: AsyncGenerator<Buffer> | undefined;
  let position = 0;
  let inflatedBytes = 0;
  let kept: Piece[] = [];

  async function inflateUpTo(offset: number): Promise<Piece> {
    if (!pass || offset < position) {
      if (inflatedBytes > MAX_PASSES * size) {
        throw new LimitError(
          `it is compressed in its archive, and would have to be unpacked over ${MAX_PASSES} times to reach its parts; unpack the archive, and check the folder`,
        );
      }
      await pass?.return(undefined);
      [pass, position, kept] = [inflate(FIRST_STEPS), 0, []];
    }
    for (;;) {
      const { done, value: bytes } = await pass.next().catch((error: unknown) => {
        pass = undefined;
        throw error;
      });
      if (done) throw new RangeError(`Byte ${offset} is outside the file`);
      const piece = { offset: position, bytes };
      position += bytes.length;
      inflatedBytes += bytes.length;
      kept = [...kept.filter((each) => each.offset < HEAD_BYTES || each.offset > position - WINDOW_BYTES), piece];
      if (offset < position) return piece;
    }
  }

  async function read(offset: number, length: number): Promise<Buffer> {
    const result = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length; ) {
      const at = offset + filled;
      const piece =
        kept.find((each) => at >= each.offset && at < each.offset + each.bytes.length) ?? (await inflateUpTo(at));
      filled += piece.bytes.copy(result, filled, at - piece.offset);
    }
    return result;
  }

  return {
    read: (offset, length) => oneAtATime(() => read(offset, length)),
    blocks: () => inflate([]),
    async close() {
      await archive.close();
      await oneAtATime(() => pass?.return(undefined));
    },
  };
}

// Fingerprints hold these digests, so how one is computed may never change. See docs/fingerprint.md.
import { createHash, hash } from '#platform';
import { berWidth, decodeBer } from '../../../klv/ber.js';
import { LABEL_LENGTH } from '../../../klv/label.js';
import type { Hash } from '../../platform/types.js';
import { DIGEST_LENGTH, ESSENCE_DIGEST_LENGTH, isElement, type SpanKind } from './spans.js';

/** Enough bytes for a key, a length, and the items that come before the encrypted value of a triplet. */
const HEAD_BYTES = 256;
const MAX_SHORT_ELEMENT_BYTES = 4096;
const ITEMS_BEFORE_VALUE = 4;

/** The start and end of the value whose BER length is at `at`. */
function findValue(head: Buffer, at: number): [number, number] | undefined {
  const length = decodeBer(head, at);
  const start = at + berWidth(head[at] ?? 0);
  return length === undefined ? undefined : [start, start + length];
}

/** Where the essence lies in an element: its value or, in a triplet, the encrypted value. */
function findEssence(head: Buffer): [number, number] {
  const value = findValue(head, LABEL_LENGTH) ?? [0, 0];
  const isTriplet = head[4] === 0x02 && head[12] === 0x02 && head[13] === 0x7e;
  if (!isTriplet) return value;
  let item = findValue(head, value[0]);
  for (let i = 0; item && i < ITEMS_BEFORE_VALUE; i++) item = findValue(head, item[1]);
  return item ?? value;
}

let lastShort: { bytes: Buffer; digest: Buffer } | undefined;

/** Starting two hashes costs more than hashing a short element. Such elements often repeat, so the last is cached. */
function digestShortElement(bytes: Buffer): Buffer {
  if (lastShort?.bytes.equals(bytes)) return lastShort.digest;
  const [start, end] = findEssence(bytes.subarray(0, HEAD_BYTES));
  const wrapping = Buffer.concat([bytes.subarray(0, start), bytes.subarray(end)]);
  const digest = hash('sha1', bytes.subarray(start, end)).subarray(0, DIGEST_LENGTH);
  hash('sha1', wrapping).copy(digest, ESSENCE_DIGEST_LENGTH);
  lastShort = { bytes: Buffer.from(bytes), digest };
  return digest;
}

/** The digest of a span whose bytes are all in memory. The result may be cached, so callers must not change it. */
export function digestSpan(kind: SpanKind, bytes: Buffer): Buffer {
  if (isElement(kind) && bytes.length <= MAX_SHORT_ELEMENT_BYTES) return digestShortElement(bytes);
  const digest = new SpanDigest(kind);
  digest.update(bytes);
  return digest.finish();
}

/** The digest of one span. It depends only on the kind and the bytes, so it can be taken anywhere in any file. */
export class SpanDigest {
  readonly #essence = createHash('sha1');
  readonly #wrapping: Hash | undefined;
  #head = Buffer.alloc(0);
  #essenceRange: [number, number] | undefined;
  #hashedBytes = 0;

  constructor(kind: SpanKind) {
    this.#wrapping = isElement(kind) ? createHash('sha1') : undefined;
  }

  update(bytes: Buffer): void {
    if (!this.#wrapping) this.#essence.update(bytes);
    else if (this.#essenceRange || (this.#head.length === 0 && bytes.length >= HEAD_BYTES))
      this.#hashElementBytes(bytes);
    else {
      this.#head = Buffer.concat([this.#head, bytes]);
      if (this.#head.length >= HEAD_BYTES) this.#hashElementBytes(this.#head);
    }
  }

  finish(): Buffer {
    if (this.#wrapping && !this.#essenceRange) this.#hashElementBytes(this.#head);
    const digest = this.#essence.digest();
    this.#wrapping?.digest().copy(digest, ESSENCE_DIGEST_LENGTH);
    return digest.subarray(0, DIGEST_LENGTH);
  }

  #hashElementBytes(bytes: Buffer): void {
    this.#essenceRange ??= findEssence(bytes.subarray(0, HEAD_BYTES));
    const start = Math.max(0, this.#essenceRange[0] - this.#hashedBytes);
    const end = Math.max(0, this.#essenceRange[1] - this.#hashedBytes);
    if (start > 0) this.#wrapping?.update(bytes.subarray(0, start));
    this.#essence.update(bytes.subarray(start, end));
    if (end < bytes.length) this.#wrapping?.update(bytes.subarray(end));
    this.#hashedBytes += bytes.length;
  }
}

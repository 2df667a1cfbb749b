// Fingerprints hold these digests, so how one is computed may never change. See docs/fingerprint.md.
import { createHash, hash } from '#platform';
import { berWidth, decodeBer } from '../../../klv/ber.js';
import { LABEL_LENGTH } from '../../../klv/label.js';
import type { Hash } from '../../platform/types.js';
import { DIGEST_LENGTH, ESSENCE_DIGEST_LENGTH, isElement, type SpanKind } from './spans.js';

/** Takes in a key, a length, and all that comes before the encrypted value of a triplet. */
const HEAD = 256;
const SHORT = 4096;
const ITEMS_BEFORE_VALUE = 4;

/** The start and end of the value whose BER length is at `at`. */
function valueAt(head: Buffer, at: number): [number, number] | undefined {
  const length = decodeBer(head, at);
  const start = at + berWidth(head[at] ?? 0);
  return length === undefined ? undefined : [start, start + length];
}

/** Where the essence lies in an element: its value or, in a triplet, the encrypted value. */
function essenceIn(head: Buffer): [number, number] {
  const value = valueAt(head, LABEL_LENGTH) ?? [0, 0];
  if (head[4] !== 0x02 || head[12] !== 0x02 || head[13] !== 0x7e) return value;
  let item = valueAt(head, value[0]);
  for (let i = 0; item && i < ITEMS_BEFORE_VALUE; i++) item = valueAt(head, item[1]);
  return item ?? value;
}

let lastShort: { bytes: Buffer; digest: Buffer } | undefined;

/** Setting up two hashes costs more than hashing a short element, and a flood of them is mostly one over again. */
function shortDigest(bytes: Buffer): Buffer {
  if (lastShort?.bytes.equals(bytes)) return lastShort.digest;
  const [start, end] = essenceIn(bytes.subarray(0, HEAD));
  const wrapping = Buffer.concat([bytes.subarray(0, start), bytes.subarray(end)]);
  const digest = hash('sha1', bytes.subarray(start, end)).subarray(0, DIGEST_LENGTH);
  hash('sha1', wrapping).copy(digest, ESSENCE_DIGEST_LENGTH);
  lastShort = { bytes: Buffer.from(bytes), digest };
  return digest;
}

/** The digest of a span that is all at hand. It must not be changed. */
export function digestOf(kind: SpanKind, bytes: Buffer): Buffer {
  if (isElement(kind) && bytes.length <= SHORT) return shortDigest(bytes);
  const digest = new SpanDigest(kind);
  digest.update(bytes);
  return digest.finish();
}

/** The digest of one span. It depends only on the kind and the bytes, so it can be taken anywhere in any file. */
export class SpanDigest {
  readonly #essence = createHash('sha1');
  readonly #wrapping: Hash | undefined;
  #head = Buffer.alloc(0);
  #range: [number, number] | undefined;
  #routed = 0;

  constructor(kind: SpanKind) {
    this.#wrapping = isElement(kind) ? createHash('sha1') : undefined;
  }

  update(bytes: Buffer): void {
    if (!this.#wrapping) this.#essence.update(bytes);
    else if (this.#range || (this.#head.length === 0 && bytes.length >= HEAD)) this.#route(bytes);
    else {
      this.#head = Buffer.concat([this.#head, bytes]);
      if (this.#head.length >= HEAD) this.#route(this.#head);
    }
  }

  finish(): Buffer {
    if (this.#wrapping && !this.#range) this.#route(this.#head);
    const digest = this.#essence.digest();
    this.#wrapping?.digest().copy(digest, ESSENCE_DIGEST_LENGTH);
    return digest.subarray(0, DIGEST_LENGTH);
  }

  #route(bytes: Buffer): void {
    this.#range ??= essenceIn(bytes.subarray(0, HEAD));
    const start = Math.max(0, this.#range[0] - this.#routed);
    const end = Math.max(0, this.#range[1] - this.#routed);
    if (start > 0) this.#wrapping?.update(bytes.subarray(0, start));
    this.#essence.update(bytes.subarray(start, end));
    if (end < bytes.length) this.#wrapping?.update(bytes.subarray(end));
    this.#routed += bytes.length;
  }
}

import type { Hmac } from 'node:crypto';
import { grouped } from '../../words.js';
import type { MxfFault } from '../facts.js';
import type { Track } from '../track.js';
import { CIPHER_BLOCK, ContentKey, decrypting } from './cipher.js';
import type { Pull } from './puller.js';
import { MIC_LENGTH, type TripletHead, TripletReader, type TripletTail, VALUE_PREFIX } from './triplet.js';

/** A fault of one frame; `at` is where in its value. */
export type FrameFault = Pick<MxfFault, 'kind' | 'message' | 'harmless'> & { at?: number };

/** Given what a triplet says of its plain frame, returns the check of that frame's bytes, if there is one. */
export type PlainCheck = (head: TripletHead) => Pull<FrameFault | undefined> | undefined;

/** Checks the triplets of one file: their form and order, and with the key their integrity codes. */
export class TripletChecks {
  /** Triplets whose check value the key opened, and did not. */
  opened = 0;
  refused = 0;
  /** Whether the last triplet's integrity code held. */
  authentic = false;

  readonly #track: Track;
  readonly #key: ContentKey | undefined;
  #count = 0;
  /** Undefined after a break in the chain, when any number may come next. */
  #previous: number | undefined = 0;
  #position = 0;
  #codes: { hmacs: Hmac[]; from: number; to: number } | undefined;

  constructor(track: Track, key: string | undefined) {
    this.#track = track;
    this.#key = key === undefined ? undefined : new ContentKey(key);
  }

  get hasKey(): boolean {
    return this.#key !== undefined;
  }

  lose(): void {
    this.#previous = undefined;
  }

  /** Takes each piece of the value, after the parser from `check` has had it. */
  data(bytes: Uint8Array, start: number, end: number): void {
    const shift = start - this.#position;
    this.#position += end - start;
    if (!this.#codes) return;
    const covered = bytes.subarray(
      Math.max(start, this.#codes.from + shift),
      Math.max(0, Math.min(end, this.#codes.to + shift)),
    );
    for (const hmac of this.#codes.hmacs) hmac.update(covered);
  }

  /** Parses one triplet. The function that it returns gives the verdict, once `data` has had the last piece. */
  *check(length: number, plainCheck: PlainCheck): Pull<() => FrameFault | undefined> {
    const malformed = (item: string) => (): FrameFault => {
      this.#previous = undefined;
      return { kind: 'malformed', message: `The encrypted triplet is malformed at its ${item}.` };
    };
    this.#count++;
    this.#position = 0;
    this.#codes = undefined;
    this.authentic = false;
    const reader = new TripletReader(length);
    const head = yield* reader.head();
    if (typeof head === 'string') return malformed(head);

    const key = this.#key;
    const plain = plainCheck(head);
    let opens = false;
    let plainFault: FrameFault | undefined;
    if (key) {
      this.#codes = { hmacs: key.beginCodes(), from: head.valueAt, to: length - MIC_LENGTH };
      const start = Buffer.from(yield [head.valueAt, VALUE_PREFIX]);
      const base = head.valueAt + VALUE_PREFIX;
      opens = key.opens(start);
      if (opens && plain)
        plainFault = yield* decrypting(plain, key, base, head.plaintextOffset, start.subarray(CIPHER_BLOCK));
      if (plainFault) plainFault.at = base + (plainFault.at ?? 0);
    }
    const tail = yield* reader.tail();
    if (typeof tail === 'string') return malformed(tail);
    return () => {
      const misplaced = this.#misplaced(head, tail);
      const tampered = key && this.#tampered(key, opens, tail);
      // A frame from another file fails this file's key too, and damage that fails the code explains the rest.
      return (misplaced?.harmless ? undefined : misplaced) ?? tampered ?? plainFault ?? misplaced;
    };
  }

  #misplaced({ contextId }: TripletHead, { trackFileId, sequenceNumber }: TripletTail): FrameFault | undefined {
    const { id, encryption, essence } = this.#track;
    const previous = this.#previous;
    this.#previous = sequenceNumber;
    if (!encryption)
      return { kind: 'sequence', message: 'The frame is encrypted, but the header has no cryptographic context.' };
    if (trackFileId !== undefined && trackFileId !== id) {
      return { kind: 'sequence', message: `The encrypted frame belongs to another track file, ${trackFileId}.` };
    }
    if (encryption.contextId !== undefined && contextId !== encryption.contextId) {
      return {
        kind: 'sequence',
        message: `The encrypted frame has another file's cryptographic context, ${contextId}.`,
      };
    }
    if (sequenceNumber === undefined || sequenceNumber === this.#count) return undefined;
    // Frames that follow on from a gap are in order among themselves: the gap is the one fault.
    if (previous === undefined || sequenceNumber === previous + 1) return undefined;
    const message = `The encrypted frame has sequence number ${grouped(sequenceNumber)}, where ${grouped(this.#count)} belongs.`;
    // Old versions of the reference library numbered timed text wrongly, and servers accept it.
    return { kind: 'sequence', message, harmless: essence === 'timed-text' || undefined };
  }

  #tampered(key: ContentKey, opens: boolean, { mic }: TripletTail): FrameFault | undefined {
    if (!opens) {
      this.refused++;
      return { kind: 'hmac', message: "The frame's check value does not decrypt with the key that opens the others." };
    }
    this.opened++;
    if (!mic) {
      const message = 'The frame has no integrity code, although the header says that each has one.';
      return this.#track.encryption?.integrityCodes ? { kind: 'hmac', message } : undefined;
    }
    this.authentic = key.authenticates(this.#codes?.hmacs ?? [], mic);
    return this.authentic
      ? undefined
      : { kind: 'hmac', message: "The frame's integrity code fails: it changed after it was encrypted." };
  }
}

import { formatNumber } from '../../base/words.js';
import { BER_WIDTH } from '../../mxf/checks/packets.js';
import { IRREGULAR, IRREGULAR_IN_DCP } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import type { Hash } from '../../platform/types.js';
import type { FrameFault, FrameParser } from '../value-parser.js';
import { ValueFeeder, type ValueParser, type ValueView } from '../value-parser.js';
import { FrameAuthenticator } from './authenticator.js';
import { FrameDecrypter, type PlainSink, VALUE_PREFIX } from './decrypter.js';
import { INTEGRITY_PACK_LENGTH, MIC_LENGTH, type TripletItem, TripletReader } from './triplet.js';

type TripletHead = Pick<TripletReader, 'plaintextOffset' | 'sourceKey' | 'sourceLength'>;

/** Given what a triplet says of its plain frame, returns the check of that frame's bytes, if there is one. */
export type PlainParserFactory = (head: TripletHead, view: ValueView) => FrameParser | undefined;

const WRONG_PADDING: FrameFault = {
  kind: 'malformed',
  outsideDcp: 'form',
  message: "The encrypted frame's padding does not start where its SourceLength says.",
};

/** The plain frame, then its padding, which counts up from 0. The integrity code does not cover SourceLength. */
function* checkWithPadding(
  plain: FrameParser | undefined,
  view: ValueView,
  { sourceLength, padding }: TripletReader,
): FrameParser {
  const fault = plain && (yield* plain);
  if (fault && fault.kind !== 'form' && !fault.harmless) return fault;
  const shown = Math.min(padding, 3);
  if (view.lacks(sourceLength, shown)) yield [sourceLength, shown];
  // Padding is 0, 1, 2 and so on. If it reads 0, 0, 1, the frame ends in 0 and SourceLength is one byte too small.
  const start = view.uint(sourceLength, shown);
  return start >> (8 * (shown - 1)) !== 0 || (shown === 3 && start === 1) ? WRONG_PADDING : fault;
}

/** Checks the triplets of one file: their form and order, and with the key their integrity codes. */
export class TripletChecker {
  /** How many triplets have a check value that the key decrypts, and how many have not. */
  decrypted = 0;
  undecrypted = 0;
  /** Whether the last triplet's integrity code was right. */
  authentic = false;

  readonly #track: Track;
  readonly #key: { authenticator: FrameAuthenticator; decrypter: FrameDecrypter } | undefined;
  readonly #reader: TripletReader;
  readonly #plain = new ValueFeeder<FrameFault | undefined>();
  /** The bytes of the plain frame that are still to come. Its padding follows them. */
  #plainLeft = 0;
  #count = 0;
  /** Undefined after a break in the chain, when any number may come next. */
  #previous: number | undefined = 0;
  #position = 0;
  #codes: { hmacs: Hash[]; from: number; to: number } | undefined;

  /** With the key, `onPlain` is given each frame as it is decrypted. */
  constructor(track: Track, key: string | undefined, onPlain: PlainSink) {
    const bytes = key === undefined ? undefined : Buffer.from(key, 'hex');
    const sink: PlainSink = (plain, start, end) => {
      this.#plain.feed(plain, start, end);
      const length = Math.min(end - start, this.#plainLeft);
      this.#plainLeft -= length;
      if (length > 0) onPlain(plain, start, start + length);
    };
    this.#track = track;
    this.#key = bytes && { authenticator: new FrameAuthenticator(bytes), decrypter: new FrameDecrypter(bytes, sink) };
    this.#reader = new TripletReader(key !== undefined);
  }

  get hasKey(): boolean {
    return this.#key !== undefined;
  }

  get micKey(): FrameAuthenticator['micKey'] {
    return this.#key?.authenticator.micKey;
  }

  forgetSequence(): void {
    this.#previous = undefined;
  }

  /** A frame that should have been a triplet is not. */
  notePlainFrame(): FrameFault {
    this.#count++;
    this.forgetSequence();
    return { kind: 'sequence', message: 'The frame is not encrypted, but the header says that the file is.' };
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
    this.#key?.decrypter.data(bytes, start, end, shift);
  }

  /** Parses one triplet. What it returns is for `findFault`, once `data` has had the last piece. */
  check(view: ValueView, length: number, plainCheck: PlainParserFactory): ValueParser<TripletItem | undefined> {
    this.#count++;
    this.#position = 0;
    this.#codes = undefined;
    this.authentic = false;
    return this.#reader.read(view, length, () => {
      const plain = plainCheck(this.#reader, this.#plain.view);
      if (!this.#key) return;
      this.#codes = {
        hmacs: this.#key.authenticator.createHmacs(),
        from: this.#reader.valueAt,
        to: length - MIC_LENGTH,
      };
      this.#plainLeft = this.#reader.sourceLength;
      this.#key.decrypter.begin(this.#reader);
      this.#plain.start(checkWithPadding(plain, this.#plain.view, this.#reader));
    });
  }

  /** `whole` is false if only the start of the triplet was read. */
  findFault(malformed: TripletItem | undefined, whole: boolean): FrameFault | undefined {
    if (malformed) {
      this.forgetSequence();
      return { kind: 'malformed', message: `The encrypted triplet is malformed at its ${malformed}.` };
    }
    if (this.#reader.valueAt === 0) return undefined;
    const misplaced = this.#checkSequence();
    const tampered = this.#key && this.#checkIntegrity(this.#key.authenticator);
    // The most basic cause is reported: a frame from another file, then a failed integrity code, then the rest.
    return (
      (misplaced?.harmless ? undefined : misplaced) ??
      tampered ??
      this.#checkComplete(whole) ??
      this.#findPlainFault() ??
      misplaced ??
      this.#checkForm()
    );
  }

  #findPlainFault(): FrameFault | undefined {
    const fault = this.#key?.decrypter.isKeyRight ? this.#plain.result : undefined;
    return fault && { ...fault, at: this.#reader.valueAt + VALUE_PREFIX + (fault.at ?? 0) };
  }

  #checkSequence(): FrameFault | undefined {
    const { contextId, trackFileId, sequenceNumber } = this.#reader;
    const { id, encryption, essence } = this.#track;
    const previous = this.#previous;
    this.#previous = sequenceNumber;
    if (!encryption)
      return { kind: 'sequence', message: 'The frame is encrypted, but the header has no cryptographic context.' };
    if (trackFileId !== undefined && trackFileId !== id) {
      return { kind: 'sequence', message: `The encrypted frame belongs to another track file, ${trackFileId}.` };
    }
    if (encryption.contextId !== undefined && contextId !== encryption.contextId) {
      const message = `The encrypted frame has another file's cryptographic context, ${contextId}.`;
      return { kind: 'sequence', message };
    }
    if (sequenceNumber === undefined || sequenceNumber === this.#count) return undefined;
    // Frames that follow on from a gap are in order among themselves: the gap is the one fault.
    if (previous === undefined || sequenceNumber === previous + 1) return undefined;
    const message = `The encrypted frame has sequence number ${formatNumber(sequenceNumber)}, where ${formatNumber(this.#count)} belongs.`;
    // Old versions of asdcplib numbered timed text wrongly, and servers accept it.
    return { kind: 'sequence', message, harmless: essence === 'timed-text' || undefined };
  }

  /** A server needs the padding and the integrity pack. Their absence can be seen without a key. */
  #checkComplete(whole: boolean): FrameFault | undefined {
    const { padding, tailLength, integrityItems } = this.#reader;
    if (padding === 0) {
      return { ...WRONG_PADDING, message: 'The encrypted frame has no padding, which readers expect in every frame.' };
    }
    const lacksPack = whole ? integrityItems < 3 : tailLength < INTEGRITY_PACK_LENGTH;
    if (!lacksPack || !this.#track.encryption?.integrityCodes) return undefined;
    const message =
      'The encrypted frame lacks its integrity pack, or a part of it, although the header says that each has one.';
    return { kind: 'malformed', outsideDcp: 'form', message };
  }

  #checkForm(): FrameFault | undefined {
    const { oddLength, tailLength } = this.#reader;
    const hasPack = tailLength >= INTEGRITY_PACK_LENGTH;
    if (oddLength || (hasPack && tailLength !== INTEGRITY_PACK_LENGTH + 3 * BER_WIDTH)) {
      const message = `The ${oddLength ?? 'integrity pack'} of the encrypted frame has a BER length that is not ${BER_WIDTH} bytes.`;
      return { ...IRREGULAR_IN_DCP, message };
    }
    if (!hasPack || this.#track.encryption?.integrityCodes) return undefined;
    const message = 'The encrypted frame has an integrity code, but the header names no MICAlgorithm.';
    return { ...IRREGULAR, message };
  }

  #checkIntegrity(authenticator: FrameAuthenticator): FrameFault | undefined {
    const { mic } = this.#reader;
    if (!this.#key?.decrypter.isKeyRight) {
      this.undecrypted++;
      return { kind: 'hmac', message: "The frame's check value does not decrypt with the key that opens the others." };
    }
    this.decrypted++;
    if (!mic) {
      const message = 'The frame has no integrity code, although the header says that each has one.';
      return this.#track.encryption?.integrityCodes ? { kind: 'hmac', message } : undefined;
    }
    this.authentic = authenticator.authenticates(this.#codes?.hmacs ?? [], mic);
    return this.authentic
      ? undefined
      : { kind: 'hmac', message: "The frame's integrity code fails: it changed after it was encrypted." };
  }
}

import { formatNumber } from '../../base/words.js';
import { BER_WIDTH } from '../../mxf/checks/packets.js';
import { IRREGULAR, IRREGULAR_IN_DCP } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import type { Hash } from '../../platform/types.js';
import type { FrameFault, FrameParser } from '../value-parser.js';
import { type ValueParser, ValueView } from '../value-parser.js';
import { CIPHER_BLOCK, FrameCipher, parseDecrypted } from './cipher.js';
import { INTEGRITY_PACK_LENGTH, MIC_LENGTH, type TripletItem, TripletReader, VALUE_PREFIX } from './triplet.js';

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
  readonly #key: FrameCipher | undefined;
  readonly #reader: TripletReader;
  readonly #plainView = new ValueView();
  #count = 0;
  /** Undefined after a break in the chain, when any number may come next. */
  #previous: number | undefined = 0;
  #position = 0;
  #codes: { hmacs: Hash[]; from: number; to: number } | undefined;
  #isKeyRight = false;
  #plainFault: FrameFault | undefined;

  constructor(track: Track, key: string | undefined) {
    this.#track = track;
    this.#key = key === undefined ? undefined : new FrameCipher(key);
    this.#reader = new TripletReader(key !== undefined);
  }

  get hasKey(): boolean {
    return this.#key !== undefined;
  }

  get micKey(): FrameCipher['micKey'] {
    return this.#key?.micKey;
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
  }

  /** Parses one triplet. What it returns is for `findFault`, once `data` has had the last piece. */
  check(view: ValueView, length: number, plainCheck: PlainParserFactory): ValueParser<TripletItem | undefined> {
    this.#count++;
    this.#position = 0;
    this.#codes = this.#plainFault = undefined;
    this.authentic = false;
    return this.#reader.read(view, length, () => {
      const plain = plainCheck(this.#reader, this.#plainView);
      return this.#key && this.#decrypt(view, length, this.#key, plain);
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
    const tampered = this.#key && this.#checkIntegrity(this.#key);
    // The most basic cause is reported: a frame from another file, then a failed integrity code, then the rest.
    return (
      (misplaced?.harmless ? undefined : misplaced) ??
      tampered ??
      this.#checkComplete(whole) ??
      this.#plainFault ??
      misplaced ??
      this.#checkForm()
    );
  }

  /** Tests the key on the encrypted value, and if it is right, checks the plain frame. */
  *#decrypt(view: ValueView, length: number, key: FrameCipher, plain: FrameParser | undefined): ValueParser<void> {
    const { valueAt, plaintextOffset: clear } = this.#reader;
    this.#codes = { hmacs: key.createHmacs(), from: valueAt, to: length - MIC_LENGTH };
    const start = yield* view.take(valueAt, VALUE_PREFIX);
    this.#isKeyRight = key.matchesCheckValue(start);
    if (!this.#isKeyRight) return;
    const base = valueAt + VALUE_PREFIX;
    const checkValue = start.subarray(CIPHER_BLOCK);
    const check = checkWithPadding(plain, this.#plainView, this.#reader);
    const size = this.#reader.sourceLength + this.#reader.padding;
    const fault = yield* parseDecrypted(check, this.#plainView, { view, key, base, clear, size, checkValue });
    this.#plainFault = fault && { ...fault, at: base + (fault.at ?? 0) };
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

  #checkIntegrity(key: FrameCipher): FrameFault | undefined {
    const { mic } = this.#reader;
    if (!this.#isKeyRight) {
      this.undecrypted++;
      return { kind: 'hmac', message: "The frame's check value does not decrypt with the key that opens the others." };
    }
    this.decrypted++;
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

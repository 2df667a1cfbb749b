// The analyser that checks the form of each frame: its length, its markers or headers, and its encryption.

import { count, fields, listOf, nullable, number, optional, text } from '../base/shape.js';
import { formatNumber, pluralize } from '../base/words.js';
import type { Analyser, CodedPictures, Frame, FrameListener } from '../mxf/analyser.js';
import { FAULT_SHAPE, type MxfFacts, type MxfFault } from '../mxf/facts.js';
import { FaultLog } from '../mxf/fault-log.js';
import type { NumberList } from '../mxf/number-list.js';
import type { Track } from '../mxf/track.js';
import { isMain, isOwnEssence } from './elements.js';
import type { TripletItem } from './encryption/triplet.js';
import { type PlainParserFactory, TripletChecker } from './encryption/triplet-checks.js';
import { MAIN_HEADERS_SHAPE, type MainHeaderFacts } from './picture/main-headers.js';
import type { ProfileFacts } from './picture/profile-meter.js';
import { type FrameSizes, SizeMeter } from './picture/sizes.js';
import { PlainFrameChecker } from './plain-checks.js';
import { TIMED_TEXT_SHAPE, type TimedTextFacts } from './timed-text/reader.js';
import type { FrameFault, FrameParser } from './value-parser.js';
import { parseBySeeking, type RangeRead, ValueFeeder, type ValueView } from './value-parser.js';
import { ZeroedSectors } from './zeroes.js';

export interface FrameFacts {
  /** Edit units whose contents were checked: as coded pictures, as sound or as encrypted triplets. */
  checked: number;
  /** Edit units whose integrity code was right; absent if there was no key to try. */
  authenticated?: number;
  /** Which standard's method made the key of the integrity codes. */
  micKey?: 'smpte' | 'interop';
  sizes?: FrameSizes;
  /** These two are absent if no JPEG 2000 frame was read. */
  profile?: ProfileFacts;
  mainHeaders?: MainHeaderFacts;
  timedText?: TimedTextFacts;
  faults: MxfFault[];
}

export const FRAME_ANALYSER: Analyser<FrameFacts> = {
  id: 'frames',
  version: 4,
  shape: fields({
    checked: count,
    authenticated: optional(count),
    sizes: optional(fields({ peak: number, profile: fields({ step: number, peaks: listOf(nullable(number)) }) })),
    profile: optional(
      fields({ departures: listOf(fields({ kind: text, says: text, editUnit: count, frames: count })) }),
    ),
    mainHeaders: optional(MAIN_HEADERS_SHAPE),
    timedText: optional(TIMED_TEXT_SHAPE),
    faults: listOf(FAULT_SHAPE),
  }),
  start: (track, { quick, key }) => new FrameChecker(track, quick, key),
};

/** A bad frame costs more to describe than a good one to check. Past this many, no more is learnt by going on. */
const MAX_BAD_FRAMES = 200_000;

/** Holds the items before a triplet's encrypted value, a SIZ segment, or an MPEG-2 sequence header. */
const PEEK_BYTES = 128;

const NO_PACKET = { key: '', offset: 0, valueOffset: 0, length: 0 };

class FrameChecker implements FrameListener<FrameFacts> {
  readonly #plain: PlainFrameChecker;
  readonly #track: Track;
  readonly #quick: boolean;
  readonly #log = new FaultLog();
  readonly #triplets: TripletChecker;
  readonly #zeroes = new ZeroedSectors();
  readonly #sizes: SizeMeter | undefined;
  readonly #plainFrame = new ValueFeeder<FrameFault | undefined>();
  readonly #triplet = new ValueFeeder<TripletItem | undefined>();
  #checked = 0;
  #authenticated = 0;
  /** The last edit unit counted, and whether all its packets so far were authentic. */
  #counted: { editUnit: number | undefined; authentic: boolean } | undefined;

  #frame: Frame = { packet: NO_PACKET, encrypted: false, editUnit: 0, role: 'main' };
  /** The bytes of a triplet's frame that are not encrypted. */
  #clearBytes = 0;

  constructor(track: Track, quick: boolean, key: string | undefined) {
    this.#plain = new PlainFrameChecker(track, key);
    this.#track = track;
    this.#quick = quick;
    this.#triplets = new TripletChecker(track, key, (...piece) => this.#frame.onPlain?.(...piece));
    this.#sizes = track.wrapping === 'frame' && track.picture ? new SizeMeter(track) : undefined;
  }

  get clipFrames(): NumberList | undefined {
    return this.#plain.clip?.starts;
  }

  get pictures(): CodedPictures | undefined {
    return this.#plain.mpeg2?.pictures;
  }

  begin(frame: Frame): boolean {
    const { packet, encrypted, editUnit, role } = frame;
    if (this.#log.seriousCount >= MAX_BAD_FRAMES) return false;
    if (encrypted) {
      this.#open(frame);
      this.#triplet.start(this.#triplets.check(this.#triplet.view, packet.length, this.#checkSource));
      return true;
    }
    if (role === 'resource') {
      this.#open(frame);
      return this.#startPlain(this.#plain.timedText?.readResource(this.#plainFrame.view, packet.length, packet.offset));
    }
    if (!isOwnEssence(frame, this.#track)) return false;
    if (this.#track.encryption) this.#log.add({ ...this.#triplets.notePlainFrame(), offset: packet.offset, editUnit });
    this.#open(frame);
    const parser = this.#checkPlain(this.#plainFrame.view, packet.length);
    if (this.#plain.soundSizes) this.#count(editUnit, false);
    return this.#startPlain(parser);
  }

  async peek(frame: Frame, read: RangeRead): Promise<void> {
    const { packet, encrypted, role } = frame;
    const { timedText } = this.#plain;
    if (timedText && !encrypted && packet.length > 0) {
      await parseBySeeking(packet.length, read, (view) =>
        role === 'resource'
          ? timedText.readResource(view, packet.length, packet.offset)
          : timedText.readDocument(view, packet.length),
      );
      return;
    }
    if (role === 'resource' || !this.begin(frame)) return;
    const start = await read(0, Math.min(packet.length, PEEK_BYTES));
    this.data(start, 0, start.length);
    const fault = frame.encrypted ? this.#triplets.findFault(this.#triplet.result, false) : this.#plainFrame.result;
    if (fault) this.#logFault(fault);
  }

  onFramesLost(): void {
    this.#triplets.forgetSequence();
  }

  data(bytes: Uint8Array, start: number, end: number): void {
    if (this.#frame.encrypted) {
      this.#triplet.feed(bytes, start, end);
      this.#triplets.data(bytes, start, end);
    } else this.#plainFrame.feed(bytes, start, end);
    this.#zeroes.data(bytes, start, end);
  }

  end(): void {
    const encrypted = this.#frame.encrypted;
    const fault = encrypted ? this.#triplets.findFault(this.#triplet.result, true) : this.#plainFrame.result;
    if (encrypted || this.#frame.role !== 'resource')
      this.#count(this.#frame.editUnit, encrypted && this.#triplets.authentic);
    if (fault) this.#logFault(fault);
    if (this.#zeroes.first === undefined || (fault && fault.kind !== 'form')) return;
    if (encrypted || this.#plain.codestreams) this.#logZeroes(this.#zeroes.first);
  }

  finish({ whole }: MxfFacts, renumber: (editUnit: number) => number): FrameFacts {
    const { hasKey, decrypted, undecrypted, micKey } = this.#triplets;
    let faults = this.#log.all();
    if (decrypted === 0 && undecrypted > 0) {
      const message = `The key given for ${this.#track.keyId} does not decrypt any frame of the file.`;
      const { offset, editUnit } = faults.find(({ kind }) => kind === 'hmac') ?? {};
      faults = [{ kind: 'key', message, offset, editUnit }, ...faults.filter(({ kind }) => kind !== 'hmac')];
    }
    const last = faults.findLast(({ kind }) => kind !== 'form');
    if (last && this.#log.seriousCount >= MAX_BAD_FRAMES) {
      last.message += ` After ${formatNumber(MAX_BAD_FRAMES)} bad frames, the rest were not checked.`;
    }
    // A break in the chain explains faults of form.
    if (!whole) faults = faults.filter(({ kind }) => kind !== 'form');
    for (const fault of faults) {
      if (fault.editUnit !== undefined) fault.editUnit = renumber(fault.editUnit);
      if (fault.lastEditUnit !== undefined) fault.lastEditUnit = renumber(fault.lastEditUnit);
    }
    const timedText = this.#plain.timedText?.facts;
    if (this.#quick) return { checked: 0, timedText, faults };
    return {
      checked: this.#plain.clip ? (this.clipFrames?.length ?? 0) : this.#checked,
      authenticated: hasKey ? this.#authenticated : undefined,
      micKey,
      sizes: this.#sizes?.finish(),
      profile: this.#plain.codestreams?.meter.finish(),
      mainHeaders: this.#plain.codestreams?.tally.finish(),
      timedText,
      faults,
    };
  }

  #startPlain(parser: FrameParser | undefined): boolean {
    if (parser) this.#plainFrame.start(parser);
    return parser !== undefined;
  }

  #open(frame: Frame): void {
    this.#frame = frame;
    this.#clearBytes = 0;
    this.#zeroes.begin(frame.packet.valueOffset);
  }

  readonly #checkSource: PlainParserFactory = ({ sourceKey, sourceLength, plaintextOffset }, view) => {
    this.#frame.sourceKey = sourceKey;
    this.#frame.sourceLength = sourceLength;
    if (this.#frame.role === 'resource')
      return this.#plain.timedText?.readResource(view, sourceLength, this.#frame.packet.offset);
    this.#clearBytes = plaintextOffset;
    const main = this.#track.essenceTracks <= 1 || isMain(sourceKey, this.#track);
    return main ? this.#checkPlain(view, sourceLength) : undefined;
  };

  #logFault({ at, ...fault }: FrameFault): void {
    const { first, bytes } = this.#zeroes;
    if (first !== undefined && !fault.harmless && fault.kind !== 'form' && !this.#plain.clip) {
      fault.message += ` It has ${pluralize(bytes, 'byte')} of zeroed sectors from byte ${formatNumber(first)}.`;
    }
    if (!fault.harmless && fault.kind !== 'form') this.#frame.damage = 'fault';
    const offset = at === undefined ? this.#frame.packet.offset : this.#frame.packet.valueOffset + at;
    this.#log.add({ ...fault, offset, editUnit: fault.editUnit ?? this.#frame.editUnit });
  }

  #logZeroes(offset: number): void {
    const kind = this.#frame.encrypted ? 'encrypted' : 'compressed';
    const message = `The ${kind} frame has ${pluralize(this.#zeroes.bytes, 'byte')} of zeroed sectors.`;
    // An encoder may write zeroes, but a cipher never does.
    const harmless = !this.#frame.encrypted || this.#clearBytes > 0 || undefined;
    this.#frame.damage ??= 'zeroes';
    this.#log.add({ kind: 'zeroed', message, offset, editUnit: this.#frame.editUnit, harmless });
  }

  /** Judges the current plain frame by its length at once, and returns the check of its bytes, if there is one. */
  #checkPlain(view: ValueView, length: number): FrameParser | undefined {
    const editUnit = this.#frame.editUnit;
    if (editUnit !== undefined) this.#sizes?.add(editUnit, this.#frame.packet.offset, length);
    const fault = this.#plain.checkLength(length, editUnit);
    if (!fault) return this.#plain.checkBytes(view, length, editUnit);
    this.#logFault(fault);
    return undefined;
  }

  /** An edit unit counts once, and as authenticated only if all its packets are. */
  #count(editUnit: number | undefined, authentic: boolean): void {
    if (!this.#counted || this.#counted.editUnit !== editUnit) {
      this.#counted = { editUnit, authentic };
      this.#checked++;
      if (authentic) this.#authenticated++;
    } else if (this.#counted.authentic && !authentic) {
      this.#counted.authentic = false;
      this.#authenticated--;
    }
  }
}

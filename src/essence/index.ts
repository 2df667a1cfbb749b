import { type Label, matchesLabel } from '../../klv/label.js';
import type { KlvPacket } from '../../klv/parser.js';
import { counted, grouped } from '../base/words.js';
import type { KeyTally } from '../mxf/essence-stream.js';
import type { GenericStream, MxfFacts } from '../mxf/facts.js';
import { FaultLog } from '../mxf/fault-log.js';
import type { Track } from '../mxf/track.js';
import { type PlainCheck, TripletChecks } from './encryption/encrypted.js';
import type { Item } from './encryption/triplet.js';
import type { FrameFault } from './fault.js';
import { SizeMeter } from './picture/sizes.js';
import { PlainChecks } from './plain.js';
import { type Pull, Puller, type View } from './puller.js';
import { ZeroedSectors } from './zeroes.js';

/** Is given the value of an essence packet as it streams past. A piece is valid only during the call. */
export interface ValueListener {
  data(bytes: Uint8Array, start: number, end: number): void;
  end(): void;
}

type FrameFacts = Pick<
  MxfFacts,
  'framesChecked' | 'framesAuthenticated' | 'micKey' | 'frameSizes' | 'timedText' | 'faults'
>;

/** A bad frame costs more to describe than a good one to check. Past this many, no more is learnt by going on. */
const MOST_BAD_FRAMES = 200_000;

/** Whether an element is the track's own essence, in a file whose edit units have others beside it. */
function isMain(key: Label, { picture, sound }: Track): boolean {
  return matchesLabel(key, `060e2b34.010201xx.0d010301.${picture ? '15' : sound ? '16' : '17'}`);
}

/** Checks each frame of one track file, in the pass that hashes it. */
export class FrameChecks implements ValueListener {
  readonly plain: PlainChecks;
  readonly #track: Track;
  readonly #essenceKeys: KeyTally;
  readonly #log = new FaultLog();
  readonly #triplets: TripletChecks;
  readonly #zeroes = new ZeroedSectors();
  readonly #sizes: SizeMeter | undefined;
  readonly #frame = new Puller<FrameFault | undefined>();
  readonly #triplet = new Puller<Item | undefined>();
  #checked = 0;
  #authenticated = 0;
  /** The last edit unit counted, and whether all its packets so far were authentic. */
  #counted: { editUnit: number | undefined; authentic: boolean } | undefined;

  // Of the current packet.
  #offset = 0;
  #valueOffset = 0;
  #editUnit: number | undefined;
  #encrypted = false;
  /** The bytes of a triplet's frame that are not encrypted. */
  #clearBytes = 0;

  constructor(track: Track, essenceKeys: KeyTally, key: string | undefined) {
    this.plain = new PlainChecks(track);
    this.#track = track;
    this.#essenceKeys = essenceKeys;
    this.#triplets = new TripletChecks(track, key);
    this.#sizes = track.wrapping === 'frame' && track.picture ? new SizeMeter(track) : undefined;
  }

  /** Starts an element, and returns what wants its value, if anything does. `main` is false for what travels beside it. */
  begin(packet: KlvPacket, encrypted: boolean, editUnit: number | undefined, main: boolean): ValueListener | undefined {
    if (this.#log.serious >= MOST_BAD_FRAMES) return undefined;
    if (encrypted) return this.#beginTriplet(packet, editUnit, this.#checkSource);
    if (!main && !isMain(packet.key, this.#track)) return undefined;
    if (this.#track.encryption) this.#log.add({ ...this.#triplets.plain(), offset: packet.offset, editUnit });
    this.#open(packet, editUnit, false);
    const pull = this.#checkPlain(this.#frame.view, packet.length);
    if (this.plain.soundSizes) this.#count(editUnit, false);
    if (!pull) return undefined;
    this.#frame.start(pull);
    return this;
  }

  /** Starts a font or image. An encrypted one is checked, and tells `stream` the key and size of the plain packet. */
  beginResource(packet: KlvPacket, encrypted: boolean, stream: GenericStream): ValueListener | undefined {
    if (!encrypted || this.#log.serious >= MOST_BAD_FRAMES) return undefined;
    return this.#beginTriplet(packet, undefined, ({ sourceKey, sourceLength }) => {
      Object.assign(stream, { key: sourceKey, size: sourceLength });
      return undefined;
    });
  }

  /** For a quick scan: judges the first element by its length and its first bytes. */
  checkStart(packet: KlvPacket, encrypted: boolean, editUnit: number | undefined, main: boolean, start: Buffer): void {
    const isDocument = !encrypted && this.#track.essence === 'timed-text' && packet.length > 0;
    if (isDocument || !this.begin(packet, encrypted, editUnit, main)) return;
    this.data(start, 0, start.length);
    const fault = encrypted ? this.#triplets.verdict(this.#triplet.result, false) : this.#frame.result;
    if (fault) this.#logFault(fault);
  }

  /** Frames were lost to a break in the chain. */
  lose(): void {
    this.#triplets.lose();
  }

  data(bytes: Uint8Array, start: number, end: number): void {
    if (this.#encrypted) {
      this.#triplet.feed(bytes, start, end);
      this.#triplets.data(bytes, start, end);
    } else this.#frame.feed(bytes, start, end);
    this.#zeroes.data(bytes, start, end);
  }

  end(): void {
    const encrypted = this.#encrypted;
    const fault = encrypted ? this.#triplets.verdict(this.#triplet.result, true) : this.#frame.result;
    this.#count(this.#editUnit, encrypted && this.#triplets.authentic);
    if (fault) this.#logFault(fault);
    if (this.#zeroes.first === undefined || (fault && fault.kind !== 'form')) return;
    if (encrypted || this.plain.codestreams) this.#logZeroes(this.#zeroes.first);
  }

  finish(): FrameFacts {
    const { hasKey, opened, refused, micKey } = this.#triplets;
    let faults = this.#log.all();
    if (opened === 0 && refused > 0) {
      const message = `The key given for ${this.#track.keyId} does not decrypt any frame of the file.`;
      const { offset, editUnit } = faults.find(({ kind }) => kind === 'hmac') ?? {};
      faults = [{ kind: 'key', message, offset, editUnit }, ...faults.filter(({ kind }) => kind !== 'hmac')];
    }
    const last = faults.findLast(({ kind }) => kind !== 'form');
    if (last && this.#log.serious >= MOST_BAD_FRAMES) {
      last.message += ` After ${grouped(MOST_BAD_FRAMES)} bad frames, the rest were not checked.`;
    }
    return {
      framesChecked: this.plain.clip ? (this.plain.clip.starts?.length ?? 0) : this.#checked,
      framesAuthenticated: hasKey ? this.#authenticated : undefined,
      micKey,
      frameSizes: this.#sizes?.finish(),
      timedText: this.plain.timedText,
      faults,
    };
  }

  #open({ offset, valueOffset }: KlvPacket, editUnit: number | undefined, encrypted: boolean): void {
    this.#offset = offset;
    this.#valueOffset = valueOffset;
    this.#editUnit = editUnit;
    this.#encrypted = encrypted;
    this.#clearBytes = 0;
    this.#zeroes.begin(valueOffset);
  }

  #beginTriplet(packet: KlvPacket, editUnit: number | undefined, plainCheck: PlainCheck): this {
    this.#open(packet, editUnit, true);
    this.#triplet.start(this.#triplets.check(this.#triplet.view, packet.length, plainCheck));
    return this;
  }

  readonly #checkSource: PlainCheck = ({ sourceKey, sourceLength, plaintextOffset }, view) => {
    this.#clearBytes = plaintextOffset;
    this.#essenceKeys.add(sourceKey, this.#editUnit ?? 0, this.#offset);
    const main = this.#track.essenceTracks <= 1 || isMain(sourceKey, this.#track);
    return main ? this.#checkPlain(view, sourceLength) : undefined;
  };

  #logFault({ at, ...fault }: FrameFault): void {
    const { first, bytes } = this.#zeroes;
    if (first !== undefined && !fault.harmless && fault.kind !== 'form' && !this.plain.clip) {
      fault.message += ` It has ${counted(bytes, 'byte')} of zeroed sectors from byte ${grouped(first)}.`;
    }
    const offset = at === undefined ? this.#offset : this.#valueOffset + at;
    this.#log.add({ ...fault, offset, editUnit: fault.editUnit ?? this.#editUnit });
  }

  #logZeroes(offset: number): void {
    const kind = this.#encrypted ? 'encrypted' : 'compressed';
    const message = `The ${kind} frame has ${counted(this.#zeroes.bytes, 'byte')} of zeroed sectors.`;
    // An encoder may write zeroes, but a cipher never does.
    const harmless = !this.#encrypted || this.#clearBytes > 0 || undefined;
    this.#log.add({ kind: 'zeroed', message, offset, editUnit: this.#editUnit, harmless });
  }

  /** Judges the current plain frame by its length at once, and returns the check of its bytes, if there is one. */
  #checkPlain(view: View, length: number): Pull<FrameFault | undefined> | undefined {
    const editUnit = this.#editUnit;
    if (editUnit !== undefined) this.#sizes?.add(editUnit, this.#offset, length);
    const fault = this.plain.checkLength(length, editUnit);
    if (!fault) return this.plain.checkBytes(view, length, editUnit);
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

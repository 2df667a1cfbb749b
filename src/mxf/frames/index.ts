import { type Label, matchesLabel } from '../../../klv/label.js';
import type { KlvPacket } from '../../../klv/parser.js';
import { LimitError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { divide, floor, isInteger } from '../../rational.js';
import { counted, grouped } from '../../words.js';
import type { KeyTally } from '../essence-stream.js';
import type { MxfFacts } from '../facts.js';
import { FaultLog } from '../fault-log.js';
import type { PictureFormat, Track } from '../track.js';
import { checkCodestream } from './codestream.js';
import { type FrameFault, TripletChecks } from './encrypted.js';
import { type Pull, Puller } from './puller.js';
import { SizeMeter } from './sizes.js';
import { ZeroedSectors } from './zeroes.js';

/** Is given the values of essence packets as they stream past. A piece is valid only during the call. */
export interface FrameListener {
  /** `editUnit` is undefined for a clip. */
  begin(packet: KlvPacket, editUnit: number | undefined): void;
  data(bytes: Uint8Array, start: number, end: number): void;
  end(): void;
}

export type ValueListener = Omit<FrameListener, 'begin'>;

type FrameFacts = Pick<MxfFacts, 'framesChecked' | 'framesAuthenticated' | 'frameSizes' | 'timedText' | 'faults'>;

/** A bad frame costs more to describe than a good one to check. Past this many, no more is learnt by going on. */
const MOST_BAD_FRAMES = 200_000;

/** The sizes that a frame of PCM may have: two where the rates leave a fraction of a sample. */
function soundFrameSizes({ sound, editRate }: Track): number[] | undefined {
  if (!sound?.pcm || !sound.blockAlign || !sound.sampleRate || !editRate) return undefined;
  const samples = divide(sound.sampleRate, editRate);
  const least = floor(samples) * sound.blockAlign;
  return isInteger(samples) ? [least] : [least, least + sound.blockAlign];
}

/** Whether an element is the track's own essence, in a file whose edit units have others beside it. */
function isMain(key: Label, { picture, sound }: Track): boolean {
  return matchesLabel(key, `060e2b34.010201xx.0d010301.${picture ? '15' : sound ? '16' : '17'}`);
}

function* codestreamFault(length: number, picture: PictureFormat): Pull<FrameFault | undefined> {
  const fault = yield* checkCodestream(length, picture);
  return (
    fault && {
      kind: 'codestream',
      message: `The JPEG 2000 frame ${fault.says}.`,
      at: fault.at,
      harmless: fault.harmless || undefined,
    }
  );
}

function* atOnce(pull: Pull<FrameFault | undefined>): Pull<() => FrameFault | undefined> {
  const fault = yield* pull;
  return () => fault;
}

/** Checks each frame of one track file, in the pass that hashes it. */
export class FrameChecks implements ValueListener {
  readonly #track: Track;
  readonly #essenceKeys: KeyTally;
  readonly #log = new FaultLog();
  readonly #triplets: TripletChecks;
  readonly #zeroes = new ZeroedSectors();
  readonly #sizes: SizeMeter | undefined;
  readonly #soundSizes: number[] | undefined;
  readonly #codestream: PictureFormat | undefined;
  #timedText: string | undefined;
  /** Of the current triplet: the bytes that are not encrypted. */
  #clearBytes = 0;
  #checked = 0;
  #authenticated = 0;
  /** The last edit unit counted, and whether all its packets so far were authentic. */
  #counted: { editUnit: number | undefined; authentic: boolean } | undefined;
  #frame:
    | { packet: KlvPacket; editUnit?: number; encrypted: boolean; puller: Puller<() => FrameFault | undefined> }
    | undefined;

  constructor(track: Track, essenceKeys: KeyTally, key: string | undefined) {
    const framed = track.wrapping === 'frame';
    this.#track = track;
    this.#essenceKeys = essenceKeys;
    this.#triplets = new TripletChecks(track, key);
    this.#sizes = framed && track.picture ? new SizeMeter(track) : undefined;
    this.#soundSizes = soundFrameSizes(track);
    this.#codestream = framed && track.picture?.coding === 'jpeg2000' ? track.picture : undefined;
  }

  /** Starts an element, and returns what wants its value, if anything does. `main` is false for what travels beside it. */
  begin(packet: KlvPacket, encrypted: boolean, editUnit: number | undefined, main: boolean): ValueListener | undefined {
    if (this.#log.serious >= MOST_BAD_FRAMES) return undefined;
    if (encrypted) {
      return this.#open(
        packet,
        editUnit,
        true,
        this.#triplets.check(packet.length, ({ sourceKey, sourceLength, plaintextOffset }) => {
          this.#clearBytes = plaintextOffset;
          this.#essenceKeys.add(sourceKey, editUnit ?? 0, packet.offset);
          return this.#track.essenceTracks <= 1 || isMain(sourceKey, this.#track)
            ? this.#checkPlain(packet, editUnit, sourceLength)
            : undefined;
        }),
      );
    }
    if (!main && !isMain(packet.key, this.#track)) return undefined;
    const pull = this.#checkPlain(packet, editUnit, packet.length);
    if (this.#soundSizes) this.#count(editUnit, false);
    return pull && this.#open(packet, editUnit, false, atOnce(pull));
  }

  /** Starts an encrypted font or image. */
  beginResource(packet: KlvPacket): ValueListener | undefined {
    if (this.#log.serious >= MOST_BAD_FRAMES) return undefined;
    return this.#open(
      packet,
      undefined,
      true,
      this.#triplets.check(packet.length, () => undefined),
    );
  }

  /** Frames were lost to a break in the chain. */
  lose(): void {
    this.#triplets.lose();
  }

  data(bytes: Uint8Array, start: number, end: number): void {
    this.#frame?.puller.feed(bytes, start, end);
    if (this.#frame?.encrypted) this.#triplets.data(bytes, start, end);
    this.#zeroes.data(bytes, start, end);
  }

  end(): void {
    if (!this.#frame) return;
    const { packet, editUnit, encrypted, puller } = this.#frame;
    const { at, ...fault } = puller.result?.() ?? {};
    const { first, bytes } = this.#zeroes;
    this.#count(editUnit, encrypted && this.#triplets.authentic);
    if ('kind' in fault) {
      const zeroes =
        first === undefined ? '' : ` It has ${counted(bytes, 'byte')} of zeroed sectors from byte ${grouped(first)}.`;
      const offset = at === undefined ? packet.offset : packet.valueOffset + at;
      this.#log.add({ ...fault, message: fault.message + (fault.harmless ? '' : zeroes), offset, editUnit });
    } else if (first !== undefined && (encrypted || this.#codestream)) {
      const message = `The ${encrypted ? 'encrypted' : 'compressed'} frame has ${counted(bytes, 'byte')} of zeroed sectors.`;
      // An encoder may write zeroes, but a cipher never does.
      const harmless = !encrypted || this.#clearBytes > 0 || undefined;
      this.#log.add({ kind: 'zeroed', message, offset: first, editUnit, harmless });
    }
  }

  finish(): FrameFacts {
    const { hasKey, opened, refused } = this.#triplets;
    let faults = this.#log.all();
    if (opened === 0 && refused > 0) {
      const message = `The key given for ${this.#track.keyId} does not decrypt any frame of the file.`;
      const { offset, editUnit } = faults.find(({ kind }) => kind === 'hmac') ?? {};
      faults = [{ kind: 'key', message, offset, editUnit }, ...faults.filter(({ kind }) => kind !== 'hmac')];
    }
    const last = faults.at(-1);
    if (last && this.#log.serious >= MOST_BAD_FRAMES) {
      last.message += ` After ${grouped(MOST_BAD_FRAMES)} bad frames, the rest were not checked.`;
    }
    return {
      framesChecked: this.#checked,
      framesAuthenticated: hasKey ? this.#authenticated : undefined,
      frameSizes: this.#sizes?.finish(),
      timedText: this.#timedText,
      faults,
    };
  }

  #open(
    packet: KlvPacket,
    editUnit: number | undefined,
    encrypted: boolean,
    pull: Pull<() => FrameFault | undefined>,
  ): this {
    this.#frame = { packet, editUnit, encrypted, puller: new Puller(pull) };
    this.#zeroes.begin(packet.valueOffset);
    return this;
  }

  /** Judges a plain frame by its length at once, and returns the check of its bytes, if there is one. */
  #checkPlain(
    { offset }: KlvPacket,
    editUnit: number | undefined,
    length: number,
  ): Pull<FrameFault | undefined> | undefined {
    if (editUnit !== undefined) this.#sizes?.add(editUnit, offset, length);
    if (this.#codestream) return codestreamFault(length, this.#codestream);
    if (this.#track.essence === 'timed-text' && !this.#track.keyId) return this.#keepDocument(length);
    const sizes = this.#soundSizes;
    const blockAlign = this.#track.sound?.blockAlign ?? 1;
    if (!sizes || (editUnit === undefined ? length % blockAlign === 0 : sizes.includes(length))) return undefined;
    const message =
      editUnit === undefined
        ? `The sound has ${counted(length, 'byte')}, which is not a whole number of samples of ${counted(blockAlign, 'byte')}.`
        : `The sound frame has ${counted(length, 'byte')}, but the descriptor implies ${sizes.map(grouped).join(' or ')}.`;
    this.#log.add({ kind: 'frame-size', message, offset, editUnit });
    return undefined;
  }

  *#keepDocument(length: number): Pull<undefined> {
    if (length > LIMITS.xmlBytes) throw new LimitError('its timed-text document is larger than 64 MiB');
    this.#timedText = length === 0 ? '' : (yield [0, length]).toString('base64');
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

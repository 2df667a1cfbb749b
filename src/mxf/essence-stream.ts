import { type Label, sameLabel } from '../../klv/label.js';
import type { KlvPacket } from '../../klv/parser.js';
import { tooMany } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { divide, floor, isInteger, multiply } from '../base/rational.js';
import type { EssenceKeyUse } from './facts.js';
import { familyOf, type PacketKind } from './keys.js';
import { MAPPINGS } from './mappings.js';
import { NumberList } from './number-list.js';
import type { Track } from './track.js';

const MAX_KEYS = 64;
/** Room for two eyes, or an element beside each picture, in each edit unit. */
const MAX_ELEMENTS = 2 * LIMITS.editUnits;

/** Counts how often each key is used for a file's elements. */
export class KeyCounter {
  readonly #uses = new Map<Label, EssenceKeyUse>();
  #last: EssenceKeyUse | undefined;

  add(key: Label, editUnit: number, offset: number): void {
    if (this.#last?.key !== key) {
      this.#last = this.#uses.get(key) ?? { key, count: 0, editUnit, offset };
      if (this.#uses.size < MAX_KEYS) this.#uses.set(key, this.#last);
    }
    this.#last.count++;
  }

  all(): EssenceKeyUse[] {
    return [...this.#uses.values()];
  }
}

/** Divides the packets of an essence container into edit units, and remembers where each starts. */
export class EssenceStream {
  /** Where each edit unit of a frame-wrapped file starts in the essence stream. */
  readonly streamOffsets = new NumberList();
  /** The value bytes of a clip-wrapped file. */
  clipBytes: number | undefined;
  /** The bytes of the first element, with its key and length. */
  firstSize: number | undefined;
  /** The bytes of the first element's key and length. */
  firstHeaderSize = 0;
  /** Where each right eye of a stereoscopic file starts in the essence stream. */
  readonly secondOffsets = new NumberList();
  /** The first place where the eyes of an edit unit are not side by side. */
  gap: { offset: number; editUnit: number } | undefined;

  /** The key of the first element. */
  #lead: Label | undefined;
  /** Whether an edit unit is a content package of several elements, which starts at each `#lead` key. */
  #packaged = false;
  /** The elements of a whole content package, and those that the last has so far. System items are not counted. */
  #perPackage = 0;
  #inPackage = 0;
  /** Bytes 9 to 12 of the keys that begin an edit unit; undefined where every element does. */
  #family: string | undefined;
  #end = 0;
  #perUnit = 1;
  /** Packets that begin an edit unit, or one eye of it. */
  #leading = 0;
  #elements = 0;
  #lost = 0;
  #lastKey: Label | undefined;
  #lastLeads = false;

  get started(): boolean {
    return this.#lead !== undefined;
  }

  /** The edit unit that the next packet would belong to. */
  get nextEditUnit(): number {
    return this.#lacksElements ? this.#leading - 1 : Math.floor(this.#leading / this.#perUnit);
  }

  /** Whether the next packet should begin an edit unit. */
  get isAtBoundary(): boolean {
    return this.clipBytes === undefined && !this.#lacksElements && !this.endsInPart;
  }

  get #lacksElements(): boolean {
    return this.#packaged && this.#leading > 0 && this.#inPackage < this.#perPackage;
  }

  /** Whether an edit unit is a content package. */
  get isPackaged(): boolean {
    return this.#packaged;
  }

  /** Whether an edit unit is one packet and no more. */
  get isPacketEach(): boolean {
    return !this.#packaged && this.#perUnit === 1 && this.clipBytes === undefined;
  }

  /** Whether the packet last added was the picture, sound or data itself, not something that travels beside it. */
  get lastWasMain(): boolean {
    return this.#lastLeads && !this.#packaged;
  }

  start(track: Track | undefined, first: Label, kind: PacketKind, isOpAtom: boolean): void {
    this.#lead = first;
    this.#packaged = kind === 'system-item' || (kind !== 'triplet' && (track?.essenceTracks ?? 1) > 1);
    this.#perPackage = track?.essenceTracks ?? 1;
    // OP-Atom has one kind of element, so each is a frame whatever its key. Elsewhere, private ones may travel beside.
    const { frameKeys = [], clipKeys = [] } = track?.mapping ? MAPPINGS[track.mapping] : {};
    const usual = kind === 'triplet' ? first : (frameKeys[0] ?? clipKeys[0]);
    const family = usual?.split('.')[2] ?? familyOf(first);
    this.#family = isOpAtom || track?.essence === 'aux-data' ? undefined : family;
    // Encryption hides which track a triplet belongs to, so edit units are found by counting triplets.
    const tracks = kind === 'triplet' ? Math.max(1, track?.essenceTracks ?? 1) : 1;
    this.#perUnit = this.#packaged ? 1 : track?.essence === 'stereo-picture' ? 2 : tracks;
    if (track?.wrapping === 'clip') this.clipBytes = 0;
  }

  /** Whether a key found after a break is this stream's. A triplet holds the plain key, which must not be taken for the start of a packet. */
  continuesWith(key: Label): boolean {
    return this.#lead !== undefined && sameLabel(key, this.#lead);
  }

  /** Returns the packet's edit unit; undefined in a clip. */
  add(packet: KlvPacket, kind: PacketKind, streamOffset: number): number | undefined {
    if (++this.#elements > MAX_ELEMENTS || this.streamOffsets.length > LIMITS.editUnits)
      throw tooMany(LIMITS.editUnits, 'edit units');
    const end = packet.valueOffset + packet.length;
    if (this.firstSize === undefined)
      [this.firstSize, this.firstHeaderSize] = [end - packet.offset, packet.valueOffset - packet.offset];
    if (this.endsInPart && packet.offset !== this.#end) this.gap ??= { offset: this.#end, editUnit: this.nextEditUnit };
    this.#end = end;
    if (packet.key !== this.#lastKey) {
      const lead = this.#lead ?? packet.key;
      this.#lastKey = packet.key;
      this.#lastLeads = this.#packaged
        ? sameLabel(packet.key, lead)
        : this.#family === undefined || familyOf(packet.key) === this.#family;
    }
    if (this.clipBytes !== undefined) {
      this.clipBytes += packet.length;
      return undefined;
    }
    if (this.#lastLeads) this.#advance(streamOffset);
    if (kind !== 'system-item') this.#inPackage++;
    return Math.max(0, this.streamOffsets.length - 1);
  }

  /** At least one packet was lost to a break in the chain. */
  addLostPacket(): void {
    if (this.clipBytes !== undefined) return;
    this.#lost++;
    if (!this.#lacksElements) this.#advance(Number.NaN);
    this.#inPackage = this.#perPackage;
  }

  /** The edit unit at a byte of a clip's value, where that can be known. */
  editUnitInClip(bytes: number, { sound, editRate }: Track): number | undefined {
    if (!sound?.pcm || !sound.blockAlign || !sound.sampleRate || !editRate) return undefined;
    return floor(divide(multiply(editRate, Math.floor(bytes / sound.blockAlign)), sound.sampleRate));
  }

  /** Whole edit units that are there; null where they cannot be counted. */
  count(track: Track | undefined): number | null {
    if (!track || track.essence === 'timed-text') return null;
    if (!this.started) return 0;
    if (this.clipBytes === undefined) return Math.floor((this.#leading - this.#lost) / this.#perUnit);
    const { sound, editRate, keyId } = track;
    if (keyId || !sound?.sampleRate || !editRate) return null;
    // Where an edit unit is not a whole number of samples, writers round the duration either way.
    return isInteger(divide(sound.sampleRate, editRate)) ? (this.editUnitInClip(this.clipBytes, track) ?? null) : null;
  }

  /** The edit units of a clip of PCM, by its length. Where the last is not whole, writers round either way. */
  measureClip(track: Track): number | undefined {
    const whole = this.clipBytes === undefined || track.keyId ? undefined : this.editUnitInClip(this.clipBytes, track);
    const isRoundedUp = whole !== undefined && this.count(track) === null && track.duration === whole + 1;
    return isRoundedUp ? whole + 1 : whole;
  }

  /** Whether the last edit unit lacks one of its packets, such as a right eye. */
  get endsInPart(): boolean {
    return this.#leading % this.#perUnit !== 0;
  }

  #advance(streamOffset: number): void {
    const place = this.#leading++ % this.#perUnit;
    if (place === 0) this.streamOffsets.push(streamOffset);
    else if (place === 1) this.secondOffsets.push(streamOffset);
    this.#inPackage = 0;
  }
}

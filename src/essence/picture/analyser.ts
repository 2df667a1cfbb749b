// The analyser that takes stills of a picture file and finds where it is blank or frozen, for `--analyze`.
import { ReelcheckError } from '../../base/errors.js';
import { count, fields, flag, listOf, matching, oneOf, optional, text } from '../../base/shape.js';
import { type ColorCoding, MAX_STILL_FRAME_BYTES, type StillResult, type StillTaker } from '../../base/still.js';
import type { Analyser, Frame, FrameListener } from '../../mxf/analyser.js';
import type { MxfFacts } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import { isOwnEssence } from '../elements.js';
import type { RangeRead } from '../value-parser.js';
import { type FrameRun, RunFinder } from './runs.js';

export type FrameStill = StillResult & {
  editUnit: number;
  /** The scan took it because of a fault in the frame, or of zeroed sectors, which may be harmless. */
  reason?: NonNullable<Frame['damage']>;
};

export interface PictureFacts {
  stills: FrameStill[];
  runs: FrameRun[];
  /** Only the sizes of the frames were seen. */
  isSealed?: boolean;
}

const STILL_WIDTH = 240;
/** For each kind of damage, in one file. */
const MAX_DAMAGED_STILLS = 6;
/** The scan waits when the frames that are still to be decoded have more bytes than this. */
const MAX_PENDING_BYTES = 8 * 1024 * 1024;
const TOO_LARGE: StillResult = { fault: 'is too large to decode' };

/** Undefined if no still may or can be taken. Encrypted picture must never reach a report, with or without its key. */
export function findStillColor({ mapping, keyId, picture, wrapping }: Track): ColorCoding | undefined {
  return mapping === 'jpeg2000' && wrapping === 'frame' && !keyId ? picture?.color : undefined;
}

class PictureListener implements FrameListener<PictureFacts> {
  readonly isPlain = true;
  readonly #track: Track;
  readonly #runs: RunFinder;
  readonly #isSealed: boolean;
  readonly #wanted: Set<number>;
  readonly #take: ((frame: Uint8Array<ArrayBuffer>) => Promise<StillResult>) | undefined;
  readonly #stills: FrameStill[] = [];
  /** The first frame of each run of damage, which is known to be wanted only when it has passed. */
  readonly #damaged: Frame[] = [];
  readonly #pending: { bytes: number; done: Promise<void> }[] = [];
  #frame: Frame | undefined;
  #previous: Frame | undefined;
  #copy: { bytes: Uint8Array<ArrayBuffer>; filled: number } | undefined;

  constructor(track: Track, isSealed: boolean, wanted: number[], takeStill: StillTaker | undefined) {
    const color = findStillColor(track);
    this.#track = track;
    this.#runs = new RunFinder(track);
    this.#isSealed = isSealed;
    this.#wanted = new Set(wanted);
    this.#take = color && takeStill && ((frame) => takeStill({ frame, color, width: STILL_WIDTH }));
  }

  begin(frame: Frame): boolean {
    const { editUnit, encrypted, packet } = frame;
    if (editUnit === undefined || !isOwnEssence(frame, this.#track)) return false;
    [this.#previous, this.#frame] = [this.#frame, frame];
    if (!this.#take || encrypted || !this.#isFirstEye || !this.#wanted.has(editUnit)) return true;
    if (packet.length > MAX_STILL_FRAME_BYTES) this.#stills.push({ editUnit, ...TOO_LARGE });
    else this.#copy = { bytes: new Uint8Array(packet.length), filled: 0 };
    return true;
  }

  get #isFirstEye(): boolean {
    return this.#frame?.editUnit !== this.#previous?.editUnit;
  }

  data(bytes: Uint8Array, start: number, end: number): void {
    const frame = this.#frame;
    if (frame && this.#isFirstEye) this.#runs.data(bytes, start, end, frame.sourceLength ?? frame.packet.length);
    if (!this.#copy) return;
    this.#copy.bytes.set(bytes.subarray(start, end), this.#copy.filled);
    this.#copy.filled += end - start;
  }

  end(): void {
    const [frame, copy] = [this.#frame, this.#copy];
    this.#copy = undefined;
    if (frame?.editUnit === undefined) return;
    const { editUnit, damage, encrypted } = frame;
    if (this.#isFirstEye) this.#runs.end(editUnit, frame.sourceLength ?? frame.packet.length);
    if (copy) this.#decode(copy.bytes, { editUnit, reason: damage });
    const isNew = damage && damage !== this.#previous?.damage && !copy && !encrypted && this.#take;
    if (isNew && this.#damaged.filter((each) => each.damage === damage).length < MAX_DAMAGED_STILLS)
      this.#damaged.push(frame);
  }

  async drain(): Promise<void> {
    while (this.#pending.reduce((sum, { bytes }) => sum + bytes, 0) > MAX_PENDING_BYTES) await this.#pending[0]?.done;
  }

  async settle(read: RangeRead): Promise<void> {
    for (const { packet, editUnit = 0, damage: reason } of this.#damaged) {
      try {
        if (packet.length > MAX_STILL_FRAME_BYTES) this.#stills.push({ editUnit, reason, ...TOO_LARGE });
        else this.#decode(Uint8Array.from(await read(packet.valueOffset, packet.length)), { editUnit, reason });
      } catch (error) {
        // The whole file has been read and hashed, so only this still is lost.
        if (!(error instanceof ReelcheckError)) throw error;
        this.#stills.push({ editUnit, reason, fault: 'could not be read again' });
      }
      await this.drain();
    }
    await Promise.all(this.#pending.map(({ done }) => done));
  }

  finish(_: MxfFacts, renumber: (editUnit: number) => number): PictureFacts {
    const place = <T extends { editUnit: number }>(each: T): T => ({ ...each, editUnit: renumber(each.editUnit) });
    return { stills: this.#stills.map(place), runs: this.#runs.finish().map(place), isSealed: this.#isSealed };
  }

  #decode(frame: Uint8Array<ArrayBuffer>, place: Pick<FrameStill, 'editUnit' | 'reason'>): void {
    const bytes = frame.length;
    const done = this.#take?.(frame).then((result) => {
      this.#stills.push({ ...place, ...result });
      // Stills are made in the order in which they are asked for.
      this.#pending.shift();
    });
    if (done) this.#pending.push({ bytes, done });
  }
}

export const PICTURE_ANALYSER: Analyser<PictureFacts> = {
  id: 'picture',
  version: 1,
  shape: fields({
    stills: listOf(fields({ editUnit: count, jpeg: optional(matching(/^[\w+/]*=*$/)), fault: optional(text) })),
    runs: listOf(fields({ kind: oneOf('blank', 'frozen'), editUnit: count, frames: count })),
    isSealed: optional(flag),
  }),
  start(track, { quick, key, plan, takeStill }) {
    const isIntra = track.mapping === 'jpeg2000' || track.mapping === 'aces' || track.mapping === 'prores';
    if (quick || !isIntra || track.wrapping !== 'frame') return undefined;
    return new PictureListener(track, !!track.keyId && key === undefined, plan?.stills ?? [], takeStill);
  },
};

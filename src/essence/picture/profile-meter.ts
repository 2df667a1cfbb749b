// Compares the headers of each JPEG 2000 frame with the cinema profile, while `CodestreamChecker` walks them.
import { formatNumber, pluralize } from '../../base/words.js';
import type { PictureFormat } from '../../mxf/track.js';
import { DecodeCache, type ValueView } from '../value-parser.js';
import { MARKER } from './markers.js';
import {
  type CinemaProfile,
  COMPONENTS,
  compareCodingStyle,
  compareGuardBits,
  type DepartureKind,
  levelsOf,
  type ProfileDeparture,
  profileOf,
} from './profile.js';

/** The first departure of a kind, and how many edit units have one of that kind. */
export interface CountedDeparture extends ProfileDeparture {
  editUnit: number;
  lastEditUnit: number;
  frames: number;
}

export interface ProfileFacts {
  /** The decomposition levels of the first frame. */
  levels?: number;
  departures: CountedDeparture[];
}

const FORBIDDEN = new Map<number, string>([
  [MARKER.RGN, 'RGN'],
  [MARKER.PPM, 'PPM'],
  [MARKER.PPT, 'PPT'],
]);
/** More than the longest COD, COC or POC that a cinema frame can have. */
const MAX_READ_BYTES = 64;

export class ProfileMeter {
  readonly profile: CinemaProfile;
  readonly #componentLimit: number;
  readonly #counted = new Map<DepartureKind, CountedDeparture>();
  readonly #cod: DecodeCache<{ levels?: number; departures: ProfileDeparture[] }>;
  readonly #coc: DecodeCache<ProfileDeparture[]>;
  readonly #qcd: DecodeCache<ProfileDeparture[]>;
  readonly #poc = new DecodeCache((bytes) => bytes.toString('hex'));
  #firstLevels: number | undefined;
  #hasFrames = false;

  // Of the frame that is passing.
  readonly #found: ProfileDeparture[] = [];
  #levels: number | undefined;
  #hasQcd = false;
  #hasTlm = false;
  #pocFault: string | undefined;
  #pocs = 0;
  #tileParts = 0;
  #declaredTileParts = 0;
  #largest = { part: 0, size: 0 };

  constructor(picture: PictureFormat, componentLimit: number) {
    const profile = profileOf(picture);
    this.profile = profile;
    this.#componentLimit = componentLimit;
    this.#cod = new DecodeCache((bytes) => ({
      levels: levelsOf(bytes),
      departures: compareCodingStyle(bytes, 'COD', profile),
    }));
    this.#coc = new DecodeCache((bytes) => compareCodingStyle(bytes, 'COC', profile));
    this.#qcd = new DecodeCache((bytes) => compareGuardBits(bytes[0] ?? 0, profile));
  }

  /** `ofSiz` are the departures of the frame's SIZ segment. */
  begin(ofSiz: ProfileDeparture[]): void {
    this.#found.length = this.#pocs = this.#tileParts = this.#largest.size = 0;
    this.#hasQcd = this.#hasTlm = false;
    this.#levels = this.#pocFault = undefined;
    this.#declaredTileParts = this.profile.tileParts;
    this.#note(ofSiz);
  }

  /** How many of a segment's `size` bytes of parameters `addSegment` must be able to read. */
  wants(marker: number, size: number): number {
    if (marker === MARKER.QCD) return Math.min(size, 1);
    return marker === MARKER.COD || marker === MARKER.COC || marker === MARKER.POC ? Math.min(size, MAX_READ_BYTES) : 0;
  }

  addSegment(marker: number, view: ValueView, at: number, length: number): void {
    const isMain = this.#tileParts === 0;
    if (marker === MARKER.COD && this.#levels === undefined) {
      const { levels = 0, departures } = this.#cod.read(view, at, length);
      this.#levels = levels;
      this.#note(departures);
    } else if (marker === MARKER.QCD && !this.#hasQcd) {
      this.#hasQcd = true;
      this.#note(this.#qcd.read(view, at, length));
    } else if (marker === MARKER.COD || marker === MARKER.QCD) {
      this.#note([{ kind: 'profile', says: `has a second ${marker === MARKER.COD ? 'COD' : 'QCD'} segment` }]);
    } else if (marker === MARKER.COC) this.#note(this.#coc.read(view, at, length));
    else if (marker === MARKER.TLM) this.#hasTlm ||= isMain;
    else if (marker === MARKER.POC) this.#pocFault ??= this.#describePoc(this.#poc.read(view, at, length), isMain);
    else if (FORBIDDEN.has(marker)) this.#note([{ kind: 'profile', says: `has the segment ${FORBIDDEN.get(marker)}` }]);
  }

  addTilePart(Psot: number, TNsot: number): void {
    if (++this.#tileParts <= COMPONENTS && Psot > this.#largest.size) {
      this.#largest.part = this.#tileParts;
      this.#largest.size = Psot;
    }
    // 0 means "not given in this tile-part".
    if (TNsot !== 0 && TNsot !== this.profile.tileParts) this.#declaredTileParts = TNsot;
  }

  /** Counts the frame. It is not called for one whose markers are broken. */
  end(editUnit: number): void {
    const says = this.#describeTileParts();
    if (says) this.#note([{ kind: 'tile-parts', says }]);
    const [{ part, size: actual }, expected] = [this.#largest, this.#componentLimit];
    // With another number of tile-parts, a tile-part is not a component.
    if (actual > expected && this.#tileParts === this.profile.tileParts) {
      const over = `has ${formatNumber(actual)} bytes in component ${part}, but the limit is ${formatNumber(expected)}`;
      this.#note([{ kind: 'component-size', says: over, expected, actual }]);
    }
    this.#hasFrames = true;
    this.#firstLevels ??= this.#levels;
    for (const departure of this.#found) {
      const known = this.#counted.get(departure.kind);
      if (!known) this.#counted.set(departure.kind, { ...departure, editUnit, lastEditUnit: editUnit, frames: 1 });
      // The two eyes are one edit unit.
      else if (known.lastEditUnit !== editUnit) {
        known.frames++;
        known.lastEditUnit = editUnit;
      }
    }
  }

  /** Undefined if no frame could be read. */
  finish(): ProfileFacts | undefined {
    return this.#hasFrames ? { levels: this.#firstLevels, departures: [...this.#counted.values()] } : undefined;
  }

  #note(departures: ProfileDeparture[]): void {
    for (const each of departures) if (!this.#found.some(({ kind }) => kind === each.kind)) this.#found.push(each);
  }

  #describePoc(parameters: string, isMain: boolean): string | undefined {
    if (!this.profile.poc) return 'has a POC segment, which only 4K may have';
    if (!isMain) return 'has a POC segment outside its main header';
    if (++this.#pocs > 1) return 'has a second POC segment';
    return parameters === this.profile.poc ? undefined : 'has a POC segment that does not put the 2K picture first';
  }

  #describeTileParts(): string | undefined {
    const { tileParts, levels, poc } = this.profile;
    if (this.#tileParts !== tileParts) return `has ${pluralize(this.#tileParts, 'tile-part')}, not ${tileParts}`;
    if (this.#declaredTileParts !== tileParts)
      return `says that it has ${pluralize(this.#declaredTileParts, 'tile-part')}, not ${tileParts}`;
    if (!this.#hasTlm) return 'has no TLM segment in its main header';
    // POC names the levels, so with other levels it cannot be right.
    if (this.#levels !== levels) return undefined;
    return (
      this.#pocFault ?? (poc && this.#pocs === 0 ? 'has no POC segment, which puts the 2K picture first' : undefined)
    );
  }
}

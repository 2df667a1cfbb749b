// The different main headers that the frames of a JPEG 2000 file have. Nearly every file has one. The rules hold each
// against the profile that the playlist declares, which a scan does not know.
import { count, fields, listOf, matching, optional } from '../../base/shape.js';
import type { Siz } from '../../mxf/track.js';
import { DecodeCache, type ValueView } from '../value-parser.js';
import { MARKER } from './markers.js';

/** The parameters of some segments, in hex, and the edit units that have just these. */
export interface MainHeader {
  siz: string;
  /** Empty if there is no CAP segment. */
  cap: string;
  /** That of a tile-part, if one has its own. */
  cod: string;
  /** Of the COC segments, which override COD for one component, each different one; then those of the first POC. */
  cocs: string[];
  poc: string;
  editUnit: number;
  lastEditUnit: number;
  frames: number;
}

export interface MainHeaderFacts {
  headers: MainHeader[];
  /** The first edit unit whose header was not kept, because there were too many different ones. */
  unlistedFrom?: number;
}

export const MAX_MAIN_HEADERS = 64;
/** The fixed part, and more components than any profile allows. */
const MAX_SIZ_BYTES = 36 + 3 * 5;
const MAX_CAP_BYTES = 16;
/** More than any profile has components. */
const MAX_COCS = 8;

const hex = (leastBytes: number) => matching(new RegExp(`^([0-9a-f]{2}){${leastBytes},}$`));

export const MAIN_HEADERS_SHAPE = fields({
  headers: listOf(
    fields({
      siz: hex(36),
      cap: hex(0),
      cod: hex(0),
      cocs: listOf(hex(0)),
      poc: hex(0),
      editUnit: count,
      lastEditUnit: count,
      frames: count,
    }),
  ),
  unlistedFrom: optional(count),
});

/** Takes the parameters of a SIZ segment, whose list of components may be cut short. */
export function readSiz(siz: Buffer): Required<Siz> {
  const [Xsiz = 0, Ysiz = 0, XOsiz = 0, YOsiz = 0, XTsiz = 0, YTsiz = 0, XTOsiz = 0, YTOsiz = 0] = Array.from(
    { length: 8 },
    (_, i) => siz.readUInt32BE(2 + 4 * i),
  );
  const [Rsiz, Csiz] = [siz.readUInt16BE(0), siz.readUInt16BE(34)];
  const components = Array.from({ length: Math.min(Csiz, (siz.length - 36) / 3) }, (_, i) => [
    ...siz.subarray(36 + 3 * i, 39 + 3 * i),
  ]);
  return { Rsiz, Xsiz, Ysiz, XOsiz, YOsiz, XTsiz, YTsiz, XTOsiz, YTOsiz, Csiz, components };
}

const createHexCache = (): DecodeCache<string> => new DecodeCache((bytes) => bytes.toString('hex'));

export class MainHeaderTally {
  readonly #headers: MainHeader[] = [];
  #unlistedFrom: number | undefined;
  readonly #caches = { siz: createHexCache(), cap: createHexCache(), cod: createHexCache(), other: createHexCache() };
  /** Of the frame that is passing. */
  readonly #own = { siz: '', cap: '', cod: '', poc: '' };
  readonly #cocs = new Set<string>();

  /** Takes the place of the parameters of SIZ. */
  begin(view: ValueView, at: number, length: number): void {
    this.#own.siz = this.#caches.siz.read(view, at, Math.min(length, MAX_SIZ_BYTES));
    this.#own.cap = this.#own.cod = this.#own.poc = '';
    if (this.#cocs.size > 0) this.#cocs.clear();
  }

  /** How many bytes of a segment it needs, beside those of COD, COC and POC, which the cinema profile needs too. */
  wants(marker: number, size: number): number {
    return marker === MARKER.CAP ? Math.min(size, MAX_CAP_BYTES) : 0;
  }

  addSegment(marker: number, view: ValueView, at: number, length: number): void {
    if (marker === MARKER.CAP) this.#own.cap = this.#caches.cap.read(view, at, length);
    else if (marker === MARKER.COD) this.#own.cod = this.#caches.cod.read(view, at, length);
    else if (marker === MARKER.POC) this.#own.poc ||= this.#caches.other.read(view, at, length);
    else if (marker === MARKER.COC && this.#cocs.size < MAX_COCS)
      this.#cocs.add(this.#caches.other.read(view, at, length));
  }

  end(editUnit: number): void {
    const { siz, cap, cod, poc } = this.#own;
    const cocs = [...this.#cocs];
    const known = this.#headers.find(
      (each) =>
        each.siz === siz &&
        each.cap === cap &&
        each.cod === cod &&
        each.poc === poc &&
        String(each.cocs) === String(cocs),
    );
    if (known) {
      // Two fields, or two eyes, are one edit unit.
      if (known.lastEditUnit !== editUnit) known.frames++;
      known.lastEditUnit = editUnit;
    } else if (this.#headers.length === MAX_MAIN_HEADERS) this.#unlistedFrom ??= editUnit;
    else this.#headers.push({ siz, cap, cod, cocs, poc, editUnit, lastEditUnit: editUnit, frames: 1 });
  }

  /** Undefined if no frame could be read. */
  finish(): MainHeaderFacts | undefined {
    return this.#headers.length > 0 ? { headers: this.#headers, unlistedFrom: this.#unlistedFrom } : undefined;
  }
}

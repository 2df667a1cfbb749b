import type { Cause } from '../../api/diff.js';
import { lengthOf, type Range, RangeSet } from '../bytes/ranges.js';
import type { Places } from '../frames/places.js';

const MAX_RANGES = 100;
const MAX_STRUCTURES = 10;

/** All that one cause did to a file, in bounded room. */
export class Tally {
  readonly cause: Cause;
  /** The side that shows the damage, where the bytes tell. */
  readonly side: 'a' | 'b' | undefined;
  readonly bytes = new RangeSet(MAX_RANGES);
  readonly editUnits = new RangeSet(MAX_RANGES);
  readonly editUnitsInB = new RangeSet(MAX_RANGES);
  readonly structures = new Set<string>();
  /** How many ranges were added, and how many more bytes b has in them than a. */
  count = 0;
  growth = 0;
  /** Bytes were lost or gained where the KLV chain does not account for them. */
  slipped = false;

  constructor(cause: Cause, side?: 'a' | 'b') {
    this.cause = cause;
    this.side = side;
  }

  /** Adds a range of a, in place of which b has `lengthInB` bytes. */
  add(range: Range, places: Places, lengthInB = lengthOf(range)): void {
    this.addBytes(range, lengthInB);
    this.locate(range, places);
  }

  /** Adds bytes that b has, and that a would have at `offset`. */
  addOnlyInB(offset: number, range: Range, placesInB: Places): void {
    this.addBytes([offset, offset], lengthOf(range));
    this.locate(range, placesInB, this.editUnitsInB);
  }

  addBytes(range: Range, lengthInB: number): void {
    this.bytes.add(range[0], range[1]);
    this.count++;
    this.growth += lengthInB - lengthOf(range);
  }

  locate(range: Range, places: Places, editUnits = this.editUnits): void {
    places.visit(
      range,
      (start, end) => editUnits.add(start, end),
      (name) => this.structures.size < MAX_STRUCTURES && this.structures.add(name),
    );
  }
}

/** One tally for each cause. */
export class Tallies {
  readonly #all = new Map<string, Tally>();

  of(cause: Cause, side?: 'a' | 'b'): Tally {
    const key = `${cause} ${side}`;
    const tally = this.#all.get(key) ?? new Tally(cause, side);
    this.#all.set(key, tally);
    return tally;
  }

  all(): Tally[] {
    return [...this.#all.values()];
  }
}

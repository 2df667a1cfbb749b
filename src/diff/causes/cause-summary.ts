import type { Cause } from '../../api/diff.js';
import { lengthOf, type Range, RangeSet } from '../bytes/ranges.js';
import type { OffsetMap } from '../frames/offset-map.js';

const MAX_RANGES = 100;
const MAX_STRUCTURES = 10;

/** Everything that one cause did to a file. Its memory is bounded, however much damage there is. */
export class CauseSummary {
  readonly cause: Cause;
  /** The side that has the damage, if the bytes show which it is. */
  readonly side: 'a' | 'b' | undefined;
  readonly bytes = new RangeSet(MAX_RANGES);
  readonly editUnits = new RangeSet(MAX_RANGES);
  readonly editUnitsInB = new RangeSet(MAX_RANGES);
  readonly structures = new Set<string>();
  /** How many ranges were added, and how many more bytes B has in them than A. */
  count = 0;
  growth = 0;
  /** Whether bytes were lost or gained in a way that the KLV chain does not account for. */
  unaccounted = false;

  constructor(cause: Cause, side?: 'a' | 'b') {
    this.cause = cause;
    this.side = side;
  }

  /** Adds a range of A, in place of which B has `lengthInB` bytes. */
  add(range: Range, offsetMap: OffsetMap, lengthInB = lengthOf(range)): void {
    this.addBytes(range, lengthInB);
    this.locate(range, offsetMap);
  }

  /** Adds a range that only B has. In A, it would be at `offset`. */
  addOnlyInB(offset: number, range: Range, offsetMapOfB: OffsetMap): void {
    this.addBytes([offset, offset], lengthOf(range));
    this.locate(range, offsetMapOfB, this.editUnitsInB);
  }

  addBytes(range: Range, lengthInB: number): void {
    this.bytes.add(range[0], range[1]);
    this.count++;
    this.growth += lengthInB - lengthOf(range);
  }

  locate(range: Range, offsetMap: OffsetMap, editUnits = this.editUnits): void {
    offsetMap.visit(
      range,
      (start, end) => editUnits.add(start, end),
      (name) => this.structures.size < MAX_STRUCTURES && this.structures.add(name),
    );
  }
}

/** One summary for each cause and side, made when it is first asked for. */
export class CauseSummaries {
  readonly #all = new Map<string, CauseSummary>();

  get(cause: Cause, side?: 'a' | 'b'): CauseSummary {
    const key = `${cause} ${side}`;
    const summary = this.#all.get(key) ?? new CauseSummary(cause, side);
    this.#all.set(key, summary);
    return summary;
  }

  all(): CauseSummary[] {
    return [...this.#all.values()];
  }
}

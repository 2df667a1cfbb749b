// Random damage of each kind must come back as that cause and those frames: directly, and through a fingerprint.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diff } from '../../src/index.js';
import { type BuiltPackage, buildDcp, seededNoise } from '../support/builder/vitest.js';
import {
  AUX,
  fingerprintOf,
  numbers,
  PICTURE,
  removeFrames,
  SOUND,
  sendAsText,
  summary,
  swapFrames,
} from '../support/diff.js';

const FRAMES = 12;
/** REELCHECK_PROPERTY_RUNS tries more cases, and TEST_SEED other ones. */
const runs = process.env.REELCHECK_PROPERTY_RUNS;
const parameters = runs ? { numRuns: Number(runs), endOnFailure: true } : { numRuns: 20 };
const sound = { channels: 2, mca: false };

const packages = [
  buildDcp({ frames: FRAMES, aux: true, sound }),
  buildDcp({ frames: FRAMES, aux: true, sound, encrypted: true, signed: false }),
  buildDcp({ frames: FRAMES, standard: 'interop', stereo: true, sound }),
  buildDcp({ frames: FRAMES, picture: { partitionEvery: 5, openHeader: true }, sound }),
];
const fingerprints = new Map(
  await Promise.all(packages.map(async (each) => [each, await fingerprintOf(each.dir)] as const)),
);

class Target {
  readonly frames;
  readonly eyes;
  readonly bytes;

  constructor(
    readonly good: BuiltPackage,
    readonly file: string,
  ) {
    this.frames = good.frames(file);
    this.eyes = this.frames.length / FRAMES;
    this.bytes = good.read(file);
  }

  /** A byte of a frame, often one of its key or length. */
  offsetAt([frame, at]: [number, number]) {
    const { offset, end } = this.frames[frame % this.frames.length];
    return offset + (at % 3 === 0 ? (at / 3) % 20 : at % (end - offset));
  }

  /** The edit units whose packets pass a test, as `summary` writes them. */
  units(passes: (frame: Target['frames'][number]) => boolean) {
    const units = new Set(this.frames.flatMap((frame, i) => (passes(frame) ? Math.floor(i / this.eyes) : [])));
    const starts = [...units].filter((unit) => !units.has(unit - 1));
    const ends = [...units].filter((unit) => !units.has(unit + 1));
    return starts.map((first, i) => (first === ends[i] ? first : `${first}-${ends[i]}`)).join();
  }

  unitsChangedIn(copy: BuiltPackage) {
    const after = copy.read(this.file);
    return this.units(({ offset, end }) => !after.subarray(offset, end).equals(this.bytes.subarray(offset, end)));
  }

  [fc.toStringMethod]() {
    return `${this.file} of package ${packages.indexOf(this.good)}`;
  }
}

const targets = fc.constantFrom(
  ...packages.flatMap((good) =>
    [PICTURE, SOUND, AUX].flatMap((file) =>
      good.assets.some((each) => each.file === file) ? new Target(good, file) : [],
    ),
  ),
);
const place = fc.tuple(fc.nat(1000), fc.nat(1_000_000));
const unit = fc.nat(FRAMES - 1);

interface Expected {
  cause: string;
  units?: string;
  /** Only the bytes can tell the cause. */
  subtle?: boolean;
  /** It reads the same with the damaged copy as a. */
  symmetric?: boolean;
}

function property<T>(input: fc.Arbitrary<T>, damage: (target: Target, copy: BuiltPackage, input: T) => Expected) {
  return fc.assert(
    fc.asyncProperty(targets, input, async (target, value) => {
      const { good } = target;
      const copy = good.copy();
      try {
        const { cause, units, subtle, symmetric } = damage(target, copy, value);
        const expected = (name: string) => [units ? `${name} ${units}` : name];
        const direct = await diff(good.dir, copy.dir);
        expect(summary(direct)).toEqual(expected(cause));
        expect(direct.differences[0]).toMatchObject({ a: target.file, matchesPackingList: { a: true, b: false } });
        const printed = fingerprints.get(good) ?? '';
        expect(summary(await diff(printed, copy.dir))).toEqual(expected(subtle ? 'changed' : cause));
        if (!symmetric) return;
        expect(summary(await diff(copy.dir, good.dir))).toEqual(expected(cause));
        expect(summary(await diff(copy.dir, printed))).toEqual(expected('changed'));
      } finally {
        copy.remove();
      }
    }),
    parameters,
  );
}

const inPlace = { subtle: true, symmetric: true };

describe('damage in place', () => {
  test('a flipped bit', () =>
    property(fc.tuple(place, fc.nat(7)), (target, copy, [at, bit]) => {
      copy.flip(target.file, target.offsetAt(at), bit);
      return { cause: 'bit-flip', units: target.unitsChangedIn(copy), ...inPlace };
    }));

  test('a flipped bit anywhere, be it in the header, the index or a partition pack', () =>
    property(fc.tuple(fc.boolean(), fc.nat(5000), fc.nat(7)), (target, copy, [early, at, bit]) => {
      copy.flip(target.file, early ? at : target.bytes.length - 1 - (at % 600), bit);
      return { cause: 'bit-flip', units: target.unitsChangedIn(copy), ...inPlace };
    }));

  test('several flipped bits', () =>
    property(fc.array(place, { minLength: 2, maxLength: 5 }), (target, copy, places) => {
      const offsets = new Set(places.map((at) => target.offsetAt(at)));
      for (const offset of offsets) copy.flip(target.file, offset, 6);
      return { cause: 'bit-flip', units: target.unitsChangedIn(copy), ...inPlace };
    }));

  test('zeroes', () =>
    property(fc.tuple(place, fc.integer({ min: 64, max: 9000 })), (target, copy, [at, length]) => {
      const offset = target.offsetAt(at);
      copy.zero(target.file, offset, Math.min(length, target.bytes.length - offset));
      return { cause: 'zeroed', units: target.unitsChangedIn(copy), ...inPlace };
    }));

  test('foreign data', () =>
    property(fc.tuple(place, fc.integer({ min: 16, max: 9000 })), (target, copy, [at, length]) => {
      const offset = target.offsetAt(at);
      copy.patch(target.file, offset, seededNoise('foreign')(length, Math.min(length, target.bytes.length - offset)));
      return { cause: 'overwritten', units: target.unitsChangedIn(copy), ...inPlace };
    }));
});

describe('damage that changes the size', () => {
  test('an early end', () =>
    property(place, (target, copy, at) => {
      const size = target.offsetAt(at);
      copy.truncate(target.file, size);
      return { cause: 'truncated', units: target.units(({ end }) => end > size) };
    }));

  test('bytes after the end', () =>
    property(fc.uint8Array({ minLength: 1, maxLength: 5000 }), (target, copy, bytes) => {
      copy.append(target.file, bytes);
      return { cause: 'extended' };
    }));

  test('bytes dropped from a frame, or put into one', () =>
    property(
      fc.tuple(fc.nat(1000), fc.integer({ min: 1, max: 100 }), fc.boolean()),
      (target, copy, [n, length, drop]) => {
        const frame = target.frames[n % target.frames.length];
        copy.splice(target.file, frame.end - 200, drop ? length : 0, Buffer.alloc(drop ? 0 : length, 'stray'));
        return { cause: 'overwritten', units: target.units((each) => each === frame), ...inPlace };
      },
    ));

  test('a transfer in text mode', () =>
    property(fc.constant(0), (target, copy) => {
      sendAsText(copy, target.file);
      const units = target.units(({ offset, end }) => target.bytes.subarray(offset, end).includes('\n'));
      return { cause: 'line-endings', units, ...inPlace };
    }));
});

describe('frames moved about, in the bytes or by wrapping again', () => {
  const plain = (target: Target) => fc.pre(target.good.keys.length === 0);

  test('frames removed', () =>
    property(fc.tuple(unit, fc.nat(3), fc.boolean()), (target, copy, [first, more, rewrap]) => {
      const last = Math.min(FRAMES - 1, first + more);
      if (rewrap) plain(target);
      if (rewrap) copy.rewrap(target.file, { order: numbers(FRAMES).filter((n) => n < first || n > last) });
      else for (let i = (last + 1) * target.eyes - 1; i >= first * target.eyes; i--) removeFrames(copy, target.file, i);
      return { cause: 'frames-removed', units: first === last ? `${first}` : `${first}-${last}` };
    }));

  test('frames added', () =>
    property(fc.tuple(fc.nat(FRAMES), fc.integer({ min: 2, max: 4 })), (target, copy, [at, count]) => {
      plain(target);
      copy.rewrap(target.file, { order: numbers(FRAMES).toSpliced(at, 0, ...numbers(count).map((n) => 100 + n)) });
      return { cause: 'frames-added', units: `${at}-${at + count - 1}` };
    }));

  test('frames swapped', () =>
    property(fc.tuple(unit, unit, fc.boolean()), (target, copy, [i, j, rewrap]) => {
      fc.pre(i < j);
      if (rewrap) plain(target);
      if (rewrap) copy.rewrap(target.file, { order: numbers(FRAMES).with(i, j).with(j, i) });
      else
        for (const eye of numbers(target.eyes))
          swapFrames(copy, target.file, i * target.eyes + eye, j * target.eyes + eye);
      return { cause: 'frames-reordered', units: j === i + 1 ? `${i}-${j}` : `${i},${j}` };
    }));

  const wrappings = fc.constantFrom(
    { berWidth: 8 },
    { partitionEvery: 3 },
    { headerSize: 20_000 },
    { runIn: 100 },
    { writer: 'Quite another wrapper' },
    { id: 'urn:uuid:0b5e7a1c-52c3-4f0e-9d6b-7c1f3a9e2d44' },
  );

  test('the same essence in another wrapping', () =>
    property(fc.array(wrappings, { minLength: 1, maxLength: 3 }), (target, copy, changes) => {
      // Under another Id, the builder encrypts anew.
      if (changes.some((change) => 'id' in change)) plain(target);
      copy.rewrap(target.file, Object.assign({}, ...changes));
      return { cause: 'wrapping' };
    }));
});

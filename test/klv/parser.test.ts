import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  decodeBer,
  type KlvAction,
  KlvParser,
  matchesLabel,
  readLabel,
  readLocalSet,
  sameLabel,
} from '../../klv/index.js';

const KEY = Buffer.from('060e2b34010201010d01030115010801', 'hex');

function ber(length, width) {
  if (width === 1) return Buffer.from([length]);
  return Buffer.concat([
    Buffer.from([0x7f + width]),
    Buffer.from(length.toString(16).padStart(2 * (width - 1), '0'), 'hex'),
  ]);
}

const packets = fc.array(
  fc.record({
    last: fc.integer({ min: 0, max: 255 }),
    value: fc.uint8Array({ maxLength: 127 }),
    width: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 127 })),
  }),
  { maxLength: 12 },
);
const encode = ({ last, value, width }) =>
  Buffer.concat([KEY.subarray(0, 15), Buffer.from([last]), ber(value.length, width), value]);
const cuts = fc.array(fc.oneof(fc.integer({ min: 0, max: 4 }), fc.integer({ min: 0, max: 400 })));

/** Every event, with a streamed value put together. Each block is overwritten after use, as a reader's would be. */
function events(
  bytes,
  sizes = [],
  choose = (key): KlvAction =>
    (['skip', 'stream', 'collect', 'reject'] as const)[Number.parseInt(key.slice(-2), 16) % 4],
) {
  const log = [];
  let streamed = '';
  const parser = new KlvParser({
    packet(packet) {
      log.push(packet);
      return choose(packet.key);
    },
    data(block, start, end) {
      streamed += Buffer.from(block.subarray(start, end)).toString('hex');
    },
    end(_, value) {
      log.push(value ? Buffer.from(value).toString('hex') : streamed);
      streamed = '';
    },
    fault: (fault) => log.push(fault),
  });
  let at = 0;
  for (const size of [...sizes, bytes.length]) {
    const block = Buffer.from(bytes.subarray(at, at + size));
    parser.push(block);
    block.fill(0xaa);
    at += size;
  }
  parser.finish();
  return log;
}

describe('the parser', () => {
  test('gives back every key, offset and value, in any BER width and any blocks', () => {
    fc.assert(
      fc.property(packets, cuts, fc.constantFrom('stream', 'collect'), (list, sizes, action) => {
        let offset = 0;
        const expected = list.flatMap((packet) => {
          const bytes = encode(packet);
          const head = {
            key: readLabel(bytes),
            offset,
            valueOffset: offset + 16 + packet.width,
            length: packet.value.length,
          };
          offset += bytes.length;
          return [head, Buffer.from(packet.value).toString('hex')];
        });
        expect(events(Buffer.concat(list.map(encode)), sizes, () => action)).toEqual(expected);
      }),
      { numRuns: 500 },
    );
  });

  test('gives the same events for damaged bytes however they are split', () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 0x06, 0x80, 0x83, 0x88, 0xfe, 0xff)), {
      maxLength: 6,
    });
    fc.assert(
      fc.property(packets, damage, cuts, fc.nat(40), (list, changes, sizes, short) => {
        const whole = Buffer.concat(list.map(encode));
        for (const [at, byte] of changes) whole[at % (whole.length || 1)] = byte;
        const bytes = whole.subarray(0, Math.max(0, whole.length - short));
        expect(events(bytes, sizes)).toEqual(events(bytes));
        expect(events(bytes, Array(bytes.length).fill(1))).toEqual(events(bytes));
      }),
      { numRuns: 500 },
    );
  });

  test('reports any truncation at the packet that is cut, and none between packets', () => {
    fc.assert(
      fc.property(packets, fc.nat(), cuts, (list, at, sizes) => {
        const encoded = list.map(encode);
        const bytes = Buffer.concat(encoded);
        const size = at % (bytes.length + 1);
        let start = 0;
        for (const { length } of encoded) {
          if (start + length > size) break;
          start += length;
        }
        const faults = events(bytes.subarray(0, size), sizes, () => 'skip').filter((event) => event.kind);
        expect(faults).toEqual(start === size ? [] : [{ kind: 'truncated', offset: start }]);
      }),
      { numRuns: 500 },
    );
  });

  test('reports a break once, and goes on at the next key', () => {
    const packet = encode({ last: 2, value: Buffer.from('ok'), width: 4 });
    expect(events(Buffer.concat([packet, Buffer.alloc(1000), packet]))).toMatchObject([
      { offset: 0 },
      '6f6b',
      { kind: 'key', offset: 22 },
      { offset: 1022 },
      '6f6b',
    ]);
  });

  test('passes over a value of more than 4 GiB without seeing it', () => {
    const length = 5 * 2 ** 30 + 7;
    const seen = [];
    const parser = new KlvParser({
      packet(packet) {
        seen.push(packet);
        return 'skip';
      },
    });
    parser.push(Buffer.concat([KEY, ber(length, 9), Buffer.alloc(100)]));
    expect(parser.seek()).toBe(25 + length);
    parser.push(Buffer.concat([KEY, ber(0, 1)]));
    expect(seen).toMatchObject([
      { offset: 0, length },
      { offset: 25 + length, length: 0 },
    ]);
  });

  test('ignores all that follows a stop', () => {
    const packet = encode({ last: 1, value: Buffer.from('a'), width: 1 });
    expect(events(Buffer.concat([packet, packet, Buffer.alloc(9)]), [20], () => 'stop')).toHaveLength(1);
  });
});

test.each([
  ['7f', 127],
  ['8180', 128],
  ['83000100', 256],
  ['88001fffffffffffff', Number.MAX_SAFE_INTEGER],
  ['880020000000000000', undefined],
  ['80', undefined],
  ['ff', undefined],
  ['8301', undefined],
])('the BER length %s is %s', (hex, length) => {
  expect(decodeBer(Buffer.from(hex, 'hex'))).toBe(length);
});

test('labels compare without the registry version', () => {
  const [smpte, interop] = ['01', '07'].map((version) => `urn:smpte:ul:060e2b34.020401${version}.0d010301.027e0100`);
  expect(sameLabel(smpte, interop)).toBe(true);
  expect(sameLabel(smpte, smpte.replace('7e', '7f'))).toBe(false);
  expect(matchesLabel(interop, '060e2b34.02040101.0d010301.02xx01')).toBe(true);
  expect(matchesLabel(interop, '060e2b34.02040201')).toBe(false);
});

test('a local set keeps the items before one that overruns it', () => {
  const { items, brokenAt } = readLocalSet(Buffer.from('3c0a0001ff30010005aa', 'hex'));
  expect(items.map(({ tag, value }) => [tag, [...value]])).toEqual([[0x3c0a, [0xff]]]);
  expect(brokenAt).toBe(5);
});

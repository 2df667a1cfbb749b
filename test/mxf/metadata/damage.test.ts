import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LimitError } from '../../../src/base/errors.js';
import { readHeaderMetadata } from '../../../src/mxf/metadata/index.js';
import { MAX_SETS } from '../../../src/mxf/metadata/parse.js';
import { buildTrack, hex, uint } from '../../support/builder/vitest.js';
import { metadataCopies } from './packets.js';
import { batch, changed, type HandSet, ITEM, id, PICTURE, ratio, refs } from './sets.js';

const read = (packets: Parameters<typeof readHeaderMetadata>[0]) => readHeaderMetadata(packets, { tree: true });
const setCount = (value: unknown) => JSON.stringify(value).split('"properties"').length - 1;

function chain(length: number, next: (n: number) => Buffer): Record<number, HandSet> {
  const link = (n: number) => [
    n,
    { key: '5a00', items: { [ITEM.subDescriptors]: n < 99 + length ? next(n + 1) : undefined } },
  ];
  return Object.fromEntries(Array.from({ length }, (_, i) => link(100 + i)));
}

describe('damage is one fault, at the set to blame', () => {
  test.each([
    ['no Preface', changed({}, { 1: undefined }), 140],
    ['no primer', changed({}).slice(1), 1000],
    ['no file package', changed({ 2: { [ITEM.packages]: refs() } }), 1000],
    ['no essence track', changed({ 4: { [ITEM.tracks]: refs() } }), 4000],
    ['no essence descriptor', changed({ 4: { [ITEM.descriptor]: undefined } }), 4000],
    ['no set has that InstanceID', changed({}, { 5: undefined }), 4000],
    ['no usable PackageID', changed({ 4: { [ITEM.packageId]: id(1) } }), 4000],
    ['no usable EditRate', changed({ 10: { [ITEM.editRate]: ratio(24, 0) } }), 10000],
    ['no usable StoredWidth', changed({ 5: { [ITEM.width]: undefined } }), 5000],
    ['no usable CryptographicKeyID', changed({}, { 30: { key: '0d01040102020000', items: {} } }), 30000],
    ['cannot be read', changed({ 4: { [ITEM.tracks]: hex('ffffffff 00000010') } }), 4000],
    ['circle', changed({ 11: { [ITEM.components]: refs(11) } }), 11000],
    ['circle', changed({ 5: { [ITEM.subDescriptors]: refs(2) } }), 5000],
  ])('%s', (words, packets, offset) => {
    expect(read(packets).faults).toEqual([{ message: expect.stringContaining(words), offset }]);
  });

  test('an item that runs past its set', () => {
    const packets = changed({}).map((each) =>
      each.offset === 5000 ? { ...each, value: each.value.subarray(0, -1) } : each,
    );
    expect(read(packets).faults).toEqual([{ message: expect.stringContaining('RGBADescriptor'), offset: 5000 }]);
  });

  test('a primer with an absurd count, whose entries are still used', () => {
    const packets = changed({});
    packets[0]?.value.writeUInt32BE(0xffffffff);
    expect(read(packets)).toMatchObject({ track: { duration: 48 }, faults: [{ offset: 140 }] });
  });
});

describe('what players pass over is no fault', () => {
  test('unknown items and sub-descriptors are kept as hex', () => {
    const dark = { key: '0e7e7e7e7e7e7e7e', items: { '0e7e01': hex('beef') } };
    const { faults, descriptor } = read(changed({ 5: { [ITEM.subDescriptors]: refs(6, 77) } }, { 6: dark }));
    const item = { name: null, key: 'urn:smpte:ul:060e2b34.0101010e.0e7e0100.00000000', value: { hex: 'beef' } };
    expect(faults).toEqual([]);
    expect(descriptor?.properties.at(-1)?.value).toMatchObject([
      { set: { name: null, properties: [{ name: 'InstanceID' }, item] } },
      'urn:uuid:a0000000-0000-4000-8000-00000000004d',
    ]);
  });

  test('a packet of an unknown kind comes after the Preface in the tree', () => {
    const key = 'urn:smpte:ul:060e2b34.02530101.0e7e7e7e.7e7e7e7e';
    const { faults, tree } = read([...changed({}), { key, offset: 1, value: hex('010203') }]);
    expect(faults).toEqual([]);
    expect(tree).toMatchObject([{ name: 'Preface' }, { name: null, properties: [{ value: { hex: '010203' } }] }]);
  });

  test('a fixed tag needs no entry in the primer, and any other is shown as a tag', () => {
    const packets = changed({ 5: { [ITEM.width]: undefined } }).map((each) =>
      each.offset === 5000
        ? { ...each, value: Buffer.concat([each.value, hex('3203 0004 00000800 3e7e 0001 01')]) }
        : each,
    );
    const { track, descriptor } = read(packets);
    expect(track?.picture?.width).toBe(2048);
    expect(descriptor?.properties.at(-1)).toEqual({ name: null, key: '0x3e7e', value: { hex: '01' } });
  });

  test('a set with BER lengths may have an item past 65,535 bytes', () => {
    const ids = Array.from({ length: 5000 }, (_, i) => 100 + i);
    const subs = Object.fromEntries(ids.map((n) => [n, { key: '6700', items: {} }]));
    const long = { key: '2900', items: { ...PICTURE, [ITEM.subDescriptors]: batch(ids.map(id)) }, berLengths: true };
    const { faults, descriptor } = read(changed({}, { ...subs, 5: long }));
    expect([faults, setCount(descriptor)]).toEqual([[], 5001]);
  });
});

describe('the work is bounded', () => {
  test.each([
    ['shared references', 60, (n: number) => refs(n, n, n)],
    ['a deep chain', 20_000, (n: number) => refs(n)],
  ])('%s: each set is in the tree once', (_, length, next) => {
    const { faults, tree } = read(changed({ 5: { [ITEM.subDescriptors]: refs(100) } }, chain(length, next)));
    expect([faults, setCount(tree)]).toEqual([[], 7 + length]);
  });

  test('too many sets or values is a limit, and not damage', () => {
    const [primer, preface] = changed({});
    if (!primer || !preface) throw new Error('No packets');
    const zeroes = (size: number) => ({ ...preface, value: Buffer.alloc(size) });
    expect(() => read([primer, ...Array(MAX_SETS).fill(zeroes(0))])).toThrow(LimitError);
    expect(() => read([primer, zeroes(1_000_000), zeroes(1_000_000)])).toThrow(LimitError);
    expect(() => read([primer, zeroes(60_000_000)])).toThrow(LimitError);
  });

  test('an absurd ChannelCount allocates nothing', () => {
    const sound = { key: '4800', items: { [ITEM.channels]: uint(2 ** 32 - 1, 4), [ITEM.subDescriptors]: refs(6) } };
    const { track } = read(changed({}, { 5: sound, 6: { key: '6b00', items: {} } }));
    expect(track?.sound?.channelLabels.length).toBeLessThanOrEqual(1024);
  });
});

test.each(['stereo', 'sound', 'timed-text'] as const)('any change to a %s header gives a track or a fault', (kind) => {
  const [good = []] = metadataCopies(buildTrack({ kind, frames: 1 }).path);
  const change = fc.record({ packet: fc.nat(good.length - 1), at: fc.nat(), byte: fc.nat(255), cut: fc.nat(9) });
  fc.assert(
    fc.property(fc.array(change, { minLength: 1, maxLength: 6 }), (changes) => {
      const packets = good.map((each) => ({ ...each, value: Buffer.from(each.value) }));
      for (const { packet, at, byte, cut } of changes) {
        const target = packets[packet];
        if (!target?.value.length) continue;
        if (cut === 0) target.value = target.value.subarray(0, at % target.value.length);
        else target.value[at % target.value.length] = byte;
      }
      const { track, faults } = read(packets);
      expect(track !== undefined || faults.length > 0).toBe(true);
    }),
    { numRuns: 400 },
  );
});

import { describe, expect, test } from 'vitest';
import { wrappingOf } from '../../../src/mxf/metadata/containers.js';
import { findSetName, readHeaderMetadata } from '../../../src/mxf/metadata/index.js';
import { buildTrack, makeKey, uint } from '../../support/builder/vitest.js';
import { metadataCopies } from './packets.js';
import {
  changed,
  type HandSet,
  ITEM,
  type Items,
  id,
  label,
  PICTURE,
  ratio,
  refs,
  timelineTrack,
  umid,
  utf16,
} from './sets.js';

function trackOf(packets: Parameters<typeof readHeaderMetadata>[0]) {
  const { track, faults } = readHeaderMetadata(packets, { tree: false });
  expect(faults).toEqual([]);
  return track;
}

const described = (key: string, items: Items, others: Record<number, HandSet> = {}) =>
  trackOf(changed({}, { 5: { key, items }, ...others }));
const SOUND: Items = { [ITEM.audioRate]: ratio(48000), [ITEM.channels]: uint(3, 4) };

describe('the file package', () => {
  test('gives the Id, rate, duration and stream', () => {
    expect(trackOf(changed({}))).toMatchObject({
      id: 'urn:uuid:a0000000-0000-4000-8000-000000000063',
      essence: 'picture',
      editRate: '24/1',
      duration: 48,
      keyId: null,
      bodySid: 7,
      essenceTracks: 1,
      picture: { coding: 'jpeg2000', width: 1998, height: 1080, fields: false },
    });
  });

  test('is the one that the essence container links to', () => {
    const tape = {
      key: '3700',
      items: { [ITEM.packageId]: umid(1), [ITEM.tracks]: refs(10), [ITEM.descriptor]: id(5) },
    };
    expect(trackOf(changed({ 2: { [ITEM.packages]: refs(6, 4) } }, { 6: tape }))?.id).toMatch(/63$/);
  });

  test('takes nothing from a timecode track that comes first', () => {
    const packets = changed({ 4: { [ITEM.tracks]: refs(20, 10) } }, timelineTrack(20, '0103020101', 48, 96));
    expect(trackOf(packets)).toMatchObject({ editRate: '24/1', duration: 48, essenceTracks: 1 });
  });

  test('has an open duration when the length is -1 or absent, unless its components give it', () => {
    expect(trackOf(changed({ 11: { [ITEM.length]: Buffer.alloc(8, 0xff) } }))?.duration).toBeNull();
    expect(trackOf(changed({ 11: { [ITEM.length]: undefined } }))?.duration).toBeNull();
    const clip = { key: '1100', items: { [ITEM.length]: uint(2 ** 33, 8) } };
    const summed = changed(
      { 11: { [ITEM.length]: undefined, [ITEM.components]: refs(12, 13) } },
      { 12: clip, 13: clip },
    );
    expect(trackOf(summed)?.duration).toBe(2 ** 34);
  });

  test('with several tracks is about its picture', () => {
    const packets = changed(
      { 4: { [ITEM.tracks]: refs(20, 10) } },
      {
        ...timelineTrack(20, '0103020202', 48000, 96000),
        5: { key: '4400', items: { [ITEM.fileDescriptors]: refs(6, 7) } },
        6: { key: '4800', items: { ...SOUND, [ITEM.linkedTrack]: uint(20, 4) } },
        7: { key: '2800', items: { ...PICTURE, [ITEM.linkedTrack]: uint(10, 4) } },
      },
    );
    expect(trackOf(packets)).toMatchObject({ essence: 'picture', duration: 48, essenceTracks: 2 });
  });

  test("does not count PHDR's metadata as a second track", () => {
    const packets = changed(
      { 4: { [ITEM.tracks]: refs(10, 20) }, 5: { [ITEM.subDescriptors]: refs(6) } },
      { ...timelineTrack(20, '0103020203'), 6: { key: '0e09060701010103', items: { [ITEM.phdrTrack]: uint(20, 4) } } },
    );
    expect(trackOf(packets)).toMatchObject({ essence: 'picture', essenceTracks: 1 });
  });

  test('when encrypted has the container of its CryptographicContext', () => {
    const context = {
      key: '0d01040102020000',
      items: { [ITEM.sourceContainer]: label('0d01030102130201'), [ITEM.keyId]: id(8) },
    };
    expect(described('4300', { [ITEM.container]: label('0d010301020b01') }, { 30: context })).toMatchObject({
      essence: 'aux-data',
      container: 'urn:smpte:ul:060e2b34.04010101.0d010301.02130201',
      keyId: 'urn:uuid:a0000000-0000-4000-8000-000000000008',
      encryption: { integrityCodes: false },
    });
  });
});

describe('the kind of essence', () => {
  test.each([
    ['Aux Data by its key alone', '7300', '0d01030102130301', 'aux-data', 'frame'],
    ['Aux Data by its container alone', '4300', '0d01030102130201', 'aux-data', 'frame'],
    ['Atmos', '0e09060300000000', '0e090605', 'immersive-audio', 'frame'],
    ['IAB', '7b00', '0d010301021d0101', 'immersive-audio', 'clip'],
    ['ISXD', '0e09050200000000', '0e09060701010103', 'data', 'frame'],
    ['timed text', '6400', '0d01030102130101', 'timed-text', 'clip'],
    ['a descriptor that is not known', '7e7e', '0e7e7e', 'data', 'frame'],
  ])('%s', (_, key, container, essence, wrapping) => {
    expect(described(key, { [ITEM.container]: label(container) })).toMatchObject({ essence, wrapping });
  });

  test('MGA is sound, but not PCM', () => {
    const track = described('8106', { ...SOUND, [ITEM.container]: label('0d010301022502') });
    expect(track).toMatchObject({ essence: 'sound', wrapping: 'clip', sound: { pcm: false } });
  });

  test('is stereoscopic by its sub-descriptor, or by two progressive pictures a unit', () => {
    const twice = { ...PICTURE, [ITEM.sampleRate]: ratio(48) };
    const marked = described('2900', { ...PICTURE, [ITEM.subDescriptors]: refs(6) }, { 6: { key: '6300', items: {} } });
    expect(marked?.essence).toBe('stereo-picture');
    expect(described('2900', twice)?.essence).toBe('stereo-picture');
    expect(described('2800', { ...twice, [ITEM.layout]: uint(1, 1) })).toMatchObject({
      essence: 'picture',
      picture: { fields: true },
    });
  });

  test.each([
    ['aces', '0d010301021901', '04010202030402'],
    ['prores', '0d010301021c01', '04010202030604'],
    ['mpeg2', '0d01030102046001', '04010202010303'],
    ['other', '0d01030102046001', '0401020201323102'],
  ])('pictures coded as %s', (coding, container, compression) => {
    const track = described('2800', {
      ...PICTURE,
      [ITEM.container]: label(container),
      [ITEM.compression]: label(compression),
    });
    expect(track?.picture?.coding).toBe(coding);
  });

  test('a DataEssenceCoding of zeroes is none', () => {
    expect(described('7300', { [ITEM.coding]: Buffer.alloc(16) })?.dataEssenceCoding).toBeNull();
  });

  test('channel labels are placed by their numbers', () => {
    const channel = (symbol: string, n: number) => ({
      key: '6b00',
      items: { [ITEM.symbol]: utf16(symbol), [ITEM.channelId]: uint(n, 4) },
    });
    const labels = { 6: channel('chC\0junk', 3), 7: channel('chL', 1), 8: channel('chX', 2 ** 32 - 1) };
    const track = described('4800', { ...SOUND, [ITEM.subDescriptors]: refs(6, 7, 8) }, labels);
    expect(track?.sound?.channelLabels).toEqual(['chL', null, 'chC']);
  });
});

describe('wrapping', () => {
  const of = (tail: string) => wrappingOf(`urn:smpte:ul:060e2b34.0401010d.0d010301.02${tail}`);

  test.each([
    '020102',
    '046002',
    '05010a',
    '060200',
    '060400',
    '0c0200',
    '106002',
    '130101',
    '190200',
    '1d0101',
    '210300',
  ])('%s is a clip', (tail) => expect(of(tail)).toBe('clip'));

  test.each([
    '010102',
    '020201',
    '046001',
    '050109',
    '060100',
    '060300',
    '0c0600',
    '130201',
    '1c0100',
    '210200',
    '220200',
  ])('%s is in frames', (tail) => expect(of(tail)).toBe('frame'));

  test('where the label does not say, sound that counts in samples is a clip', () => {
    const custom = { ...SOUND, [ITEM.container]: label('0d010301020608') };
    expect(described('4800', custom)?.wrapping).toBe('frame');
    expect(described('4800', custom, timelineTrack(10, '0103020202', 48000))?.wrapping).toBe('clip');
  });
});

test.each([
  ['picture', 'picture'],
  ['stereo', 'stereo-picture'],
  ['sound', 'sound'],
  ['aux', 'aux-data'],
  ['atmos', 'immersive-audio'],
  ['timed-text', 'timed-text'],
] as const)('a whole encrypted %s file', (kind, essence) => {
  const key = makeKey(kind, 'MDIK');
  const built = buildTrack({ kind, frames: 3, key, writer: 'Wrapper' });
  const track = trackOf(metadataCopies(built.path)[0] ?? []);
  expect(track).toMatchObject({
    id: built.id,
    essence,
    duration: 3,
    keyId: key.id,
    encryption: { integrityCodes: true },
  });
  expect(track?.writer).toContain('Wrapper');
});

test('a set is named whatever its registry version and length coding', () => {
  expect(findSetName('urn:smpte:ul:060e2b34.0213010d.0d010101.01017300')).toBe('AuxDataEssenceDescriptor');
  expect(findSetName('urn:smpte:ul:060e2b34.04010101.0d010101.01017300')).toBeUndefined();
});

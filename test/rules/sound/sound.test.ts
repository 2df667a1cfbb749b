import { describe } from 'vitest';
import { editTrack, seededId, uint } from '../../support/builder/vitest.js';
import { assignment, cases, playable } from '../playable.js';

const SOUND = 'sound_r1.mxf';
const sound =
  (options, more = {}) =>
  () =>
    playable({ sound: options, ...more });
const configured = (number, channels) => sound({ channels, descriptor: { ChannelAssignment: assignment(number) } });
const edited = (file, set, nth, name, value, options) => () =>
  editTrack(playable(options), file, (track) => track.setItem(track.set(set, nth), name, value)).reseal();
const labelled = (nth, name, value) => edited(SOUND, 'AudioChannelLabelSubDescriptor', nth, name, value, {});
const sixteenBits = {
  descriptor: {
    ChannelAssignment: assignment(4),
    QuantizationBits: 16,
    BlockAlign: 12,
    AverageBytesPerSecond: 576_000,
  },
  editFrame: (frame) => frame.subarray(0, 24_000),
};

describe('sampling', () =>
  cases([
    ['44,100 Hz', sound({ sampleRate: 44_100 }, { editRate: [25, 1] }), 'sound.sample-rate', 'WEE', { file: SOUND }],
    ['96,000 Hz', sound({ sampleRate: 96_000 }), 'sound.sample-rate', '--E'],
    ['16 bits', sound(sixteenBits), 'sound.bit-depth', 'WEE', { expected: 24, actual: 16 }],
    [
      '20 bits in three bytes',
      edited(SOUND, 'WAVEPCMDescriptor', 0, 'QuantizationBits', uint(20, 4)),
      'sound.bit-depth',
      'WEE',
    ],
    ['7 channels', sound({ channels: 7 }), 'sound.channels', 'WEE'],
    ['18 channels', sound({ channels: 18 }), 'sound.channels', 'WEE'],
    ['5 channels in Interop', sound({ channels: 5 }, { standard: 'interop' }), 'sound.channels', 'WEW'],
    ['16 channels', sound({ channels: 16 })],
    ['2 channels', sound({ channels: 2 })],
  ]));

describe('the configuration', () =>
  cases([
    ['1, on 6 channels', configured(1, 6), 'sound.assignment', '--E'],
    ['5, on 10 channels', configured(5, 10), 'sound.assignment', '--E'],
    ['of the MCA labels', sound({ descriptor: {} }), 'sound.assignment', '--E'],
    ['1, on 12 channels', configured(1, 12), 'sound.assignment', 'iiE'],
    ['5, on 6 channels', configured(5, 6), 'sound.assignment', 'iiE'],
    ['6, which is not known', configured(6, 6), 'sound.assignment', 'iiE'],
    ['is absent', sound({ descriptor: { ChannelAssignment: null } }), 'sound.assignment', 'iiE'],
    ['is absent in Interop', sound({}, { standard: 'interop' })],
  ]));

describe('labels', () =>
  cases([
    [
      'one for channel 7 of 6',
      labelled(5, 'MCAChannelID', uint(7, 4)),
      'sound.labels',
      'WEE',
      { message: /channel 7/ },
    ],
    [
      'two for one channel, in one of two reels',
      edited(SOUND, 'AudioChannelLabelSubDescriptor', 1, 'MCAChannelID', uint(1, 4), { reels: 2 }),
      'sound.labels',
      'WEE',
    ],
    ['one for channel 0', labelled(5, 'MCAChannelID', uint(0, 4)), 'sound.labels', 'WEE'],
    [
      'one of a group that is not there',
      labelled(2, 'SoundfieldGroupLinkID', Buffer.from(seededId('x').slice(9).replaceAll('-', ''), 'hex')),
      'sound.labels',
      'WEE',
    ],
    ['one of no group', labelled(2, 'SoundfieldGroupLinkID', null)],
    ['none in the file', sound({ mca: false }), 'sound.labels', '--W', { file: SOUND }],
    [
      'none in the playlist',
      () => playable({}, [/<mca:MCASubDescriptors.*?>/, '']),
      'sound.labels',
      '--W',
      { file: 'cpl.xml' },
    ],
  ]));

const atmos = (name, value) =>
  edited('atmos_r1.mxf', 'DolbyAtmosSubDescriptor', 0, name, uint(value, 2), { atmos: true });

describe('Atmos', () =>
  cases([
    ['of 64 channels', atmos('MaxChannelCount', 64)],
    ['of 65 channels', atmos('MaxChannelCount', 65), 'sound.immersive', 'WWW'],
    ['of 119 objects', atmos('MaxObjectCount', 119), 'sound.immersive', 'WWW', { expected: 118, actual: 119 }],
  ]));

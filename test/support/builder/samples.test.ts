import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Folder } from './vitest.js';

const root = join(import.meta.dirname, '../../..');
const samples = new Folder(join(root, 'samples'));
const files = ['good', 'damaged', 'subtitled'].flatMap((name) =>
  readdirSync(samples.path(name)).map((file) => `${name}/${file}`),
);
const [picture, sound] = [samples.path('good/picture_r1.mxf'), samples.path('good/sound_r1.mxf')];

const output = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', cwd: root });
const absent = (program) => Boolean(spawnSync(program, ['-version']).error);

test('the samples are what their script makes, and under 4 MB', ({ skip }) => {
  skip(absent('opj_compress'), 'opj_compress is not installed');
  const fresh = new Folder();
  output(process.execPath, '--import', 'tsx', 'scripts/samples.ts', fresh.dir);
  expect(files.map((file) => [file, samples.hash(file)])).toEqual(files.map((file) => [file, fresh.hash(file)]));
  expect(files.reduce((sum, file) => sum + samples.size(file), 0)).toBeLessThan(4e6);
});

test('ffprobe reads the rate and duration of picture and sound', ({ skip }) => {
  skip(absent('ffprobe'), 'ffprobe is not installed');
  const stream = (file) =>
    JSON.parse(output('ffprobe', '-v', 'error', '-show_streams', '-of', 'json', file)).streams[0];
  expect(stream(picture)).toMatchObject({ width: 1998, height: 1080, r_frame_rate: '24/1', duration: '1.000000' });
  expect(stream(sound)).toMatchObject({ sample_rate: '48000', channels: 6, duration: '1.000000' });
});

test('mediainfo reads the rate and duration of picture and sound', ({ skip }) => {
  skip(absent('mediainfo'), 'mediainfo is not installed');
  const track = (file) => JSON.parse(output('mediainfo', '--Output=JSON', file)).media.track[1];
  expect(track(picture)).toMatchObject({ Format: 'JPEG 2000', FrameRate: '24.000', Duration: '1.000' });
  expect(track(sound)).toMatchObject({ SamplingRate: '48000', ChannelLayout: 'L R C LFE Ls Rs', Duration: '1.000' });
});

test('ffmpeg decodes 24 different frames', ({ skip }) => {
  skip(absent('ffmpeg'), 'ffmpeg is not installed');
  const listing = output('ffmpeg', '-v', 'error', '-xerror', '-i', picture, '-f', 'framecrc', '-');
  expect(new Set(listing.match(/0x\w{8}$/gm)).size).toBe(24);
});

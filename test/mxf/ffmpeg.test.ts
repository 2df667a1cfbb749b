// Files from a writer that shares nothing with the builder or with the reference library.
import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { inspect } from '../../src/index.js';
import { buildTrack, editTrack, Folder, uint } from '../support/builder/vitest.js';

const hasFfmpeg = spawnSync('ffmpeg', ['-version']).status === 0;
const PICTURE = '-f lavfi -i testsrc=s=720x576:r=25:d=1';
const SOUND = '-f lavfi -i sine=r=48000:d=1';
const MPEG2 = '-c:v mpeg2video -g 12 -bf 2';

function write(args) {
  const folder = new Folder();
  execFileSync('ffmpeg', ['-v', 'error', ...args.split(' '), folder.path('file.mxf')]);
  return folder;
}

describe.skipIf(!hasFfmpeg)('ffmpeg (needs ffmpeg)', () => {
  test.each([
    ['MPEG-2', `${PICTURE} ${MPEG2}`, 25],
    ['DNxHD', '-f lavfi -i testsrc=s=1920x1080:r=25:d=0.2 -c:v dnxhd -b:v 36M -pix_fmt yuv422p', 5],
    ['DNxHD of one frame', '-f lavfi -i testsrc=s=1920x1080:r=25:d=0.04 -c:v dnxhd -b:v 36M -pix_fmt yuv422p', 1],
    ['PCM', `${SOUND} -c:a pcm_s24le`, 48_000],
  ])('OP-Atom %s is one clip, whose length is still checked', async (_, args, duration) => {
    const folder = write(`${args} -f mxf_opatom`);
    const good = folder.read('file.mxf');
    // Each ComponentLength and ContainerDuration.
    const longer = good
      .toString('hex')
      .replaceAll(
        new RegExp(`(?<=(0202|3002)0008)${uint(duration, 8).toString('hex')}`, 'g'),
        uint(duration + 1, 8).toString('hex'),
      );
    folder.write('longer.mxf', Buffer.from(longer, 'hex'));
    for (const quick of [false, true]) {
      expect(await inspect(folder.path('file.mxf'), { quick })).toMatchObject({
        findings: [],
        track: { duration, indexDuration: duration, wrapping: 'clip', operationalPatternName: 'OP-Atom' },
      });
      expect((await inspect(folder.path('longer.mxf'), { quick })).findings).toMatchObject([
        { code: 'mxf.duration', expected: duration + 1, actual: duration },
      ]);
    }
  });

  test('a cut in OP-Atom PCM names the first sample that is lost', async () => {
    const folder = write(`${SOUND} -c:a pcm_s24le -f mxf_opatom`);
    folder.truncate('file.mxf', folder.frame('file.mxf', 0).valueOffset + 3000);
    expect((await inspect(folder.path('file.mxf'))).findings).toMatchObject([
      { code: 'mxf.truncated', editUnit: 1000 },
    ]);
  });

  test.each([
    [
      'a group too long for KeyFrameOffset',
      '-f lavfi -i color=s=64x64:r=25:d=26 -c:v mpeg2video -g 300 -bf 2 -sc_threshold 1000000000',
    ],
    ['a width of more than twelve bits', '-f lavfi -i testsrc=s=4112x64:r=25:d=0.2 -c:v mpeg2video'],
  ])('MPEG-2 with %s is sound', async (_, args) => {
    expect((await inspect(write(args).path('file.mxf'))).findings).toEqual([]);
  });

  describe.each([
    ['picture and sound', `${PICTURE} ${SOUND} ${MPEG2}`, 2],
    ['picture and two sounds', `${PICTURE} ${SOUND} ${SOUND} -map 0 -map 1 -map 2 ${MPEG2}`, 3],
    ['picture alone', `${PICTURE} ${MPEG2}`, 1],
  ])('OP1a with %s', (_, args, tracks) => {
    const folder = hasFfmpeg && write(args);

    test.each([false, true])('is sound (quick: %s)', async (quick) => {
      const track = { duration: 25, indexDuration: 25, countedDuration: quick ? null : 25 };
      expect(await inspect(folder.path('file.mxf'), { quick })).toMatchObject({ findings: [], track });
    });

    test.each([0, 7, 24])('a break in any packet of edit unit %d is placed in it', async (editUnit) => {
      const packets = folder.packets('file.mxf');
      const starts = packets.filter(({ key }) => key.endsWith('0d01030104010100')).map(({ offset }) => offset);
      const end = starts[editUnit + 1] ?? folder.partitions('file.mxf').at(-1).offset;
      const own = packets.filter(({ offset }) => offset >= starts[editUnit] && offset < end);
      expect(own.length).toBeGreaterThanOrEqual(2 + 2 * tracks);
      for (const { offset } of own) {
        folder.write('broken.mxf', folder.read('file.mxf')).zero('broken.mxf', offset, 16);
        const { findings } = await inspect(folder.path('broken.mxf'));
        expect(findings).toMatchObject([{ code: 'mxf.malformed', offset, editUnit }]);
        expect(findings[0].lastEditUnit).toBeUndefined();
      }
    });

    test('a file that is cut names the edit unit in which it ends', async () => {
      const { valueOffset } = folder.frames('file.mxf')[8 * tracks - 1];
      folder.write('cut.mxf', folder.read('file.mxf').subarray(0, valueOffset + 10));
      expect((await inspect(folder.path('cut.mxf'))).findings).toMatchObject([{ code: 'mxf.truncated', editUnit: 7 }]);
    });
  });

  test("reads the builder's MPEG-2 as that, and its edited files", () => {
    const { path, folder, file } = buildTrack({ standard: 'interop', kind: 'mpeg2', width: 1920 });
    editTrack(folder, file, (track) => track.remove(track.first('fill')));
    const output = execFileSync('ffprobe', ['-v', 'quiet', '-show_streams', '-count_packets', '-of', 'json', path]);
    expect(JSON.parse(output.toString()).streams).toMatchObject([
      { codec_name: 'mpeg2video', width: 1920, height: 1080, nb_read_packets: '24' },
    ]);
  });
});

// One cause gives one finding, and two causes give two.
import { describe, expect, test } from 'vitest';
import { diff, fingerprint, inspect, ReelcheckError, verify } from '../../src/index.js';
import {
  buildDcp,
  buildImf,
  buildTrack,
  codes,
  Folder,
  finding,
  findings,
  makeKey,
  uint,
} from '../support/builder/vitest.js';

const PICTURE = 'picture_r1.mxf';
const SOUND = 'sound_r1.mxf';
const MAP = 'ASSETMAP.xml';
/** The descriptors of a picture and a sound that nothing plays. */
const WEB_PAGE = '<html>403</html>';

const longerSound = (dcp) => dcp.edit('cpl.xml', /(<MainSound>.*?<IntrinsicDuration>)24/s, '$125');
const sizeOf = (dcp, file) => `<Size>${dcp.size(file)}<`;
const subtitled = () => buildDcp({ standard: 'interop', subtitles: true, reels: 2 });

describe('a wrong Size', () => {
  test('hides no other fault of a file that matches its hash', async () => {
    const dcp = longerSound(buildDcp()).reseal();
    dcp.edit('pkl.xml', sizeOf(dcp, SOUND), `<Size>${dcp.size(SOUND) + 1}<`);
    expect(codes(await verify(dcp.dir))).toEqual(['cpl.intrinsic-duration', 'file.size']);
  });
});

describe('a playlist that was damaged in copying', () => {
  test.each([
    ['a duration', longerSound],
    ['a rate', (dcp) => dcp.edit('cpl.xml', '<EditRate>24', '<EditRate>25')],
    ['a name', (dcp) => dcp.edit('cpl.xml', /IssueDate/g, 'IssueDade')],
    ['a hash', (dcp) => dcp.edit('cpl.xml', dcp.asset(SOUND).hash, dcp.asset(PICTURE).hash)],
  ])('in %s is not also judged for what it now says, unless its hash is ignored', async (_, change) => {
    const { dir } = change(buildDcp());
    expect(codes(await verify(dir))).toEqual(['file.hash']);
    expect((await verify(dir, { ignore: ['file.hash'] })).verdict).toBe('fail');
  });

  test('fails also when it is the location', async () => {
    const dcp = buildDcp();
    dcp.zero('cpl.xml', 0, dcp.size('cpl.xml'));
    expect(codes(await verify(dcp.path('cpl.xml')))).toEqual(['file.hash']);
  });
});

test("a composition does not fail for the loss of another's packing list", async () => {
  const dcp = buildDcp({ compositions: 2, separatePackingLists: true });
  const [own, other] = dcp.assets.filter(({ role }) => role === 'pkl').map(({ file }) => file);
  expect(codes(await verify(dcp.copy().delete(other).path('cpl.xml')))).toEqual([]);
  expect(codes(await verify(dcp.delete(own).path('cpl.xml')))).toEqual(['file.missing']);
});

describe('a fault that another would explain is reported when that one is ignored', () => {
  const sound = (dcp, name, value) =>
    dcp.edit('cpl.xml', new RegExp(`(<MainSound>.*?<${name}>)[^<]*`, 's'), `$1${value}`);
  const unlisted = (dcp) => dcp.edit('pkl.xml', new RegExp(`<Asset>\\s*<Id>${dcp.id(SOUND)}.*?</Asset>`, 's'), '');

  test.each([
    ['cpl.intrinsic-duration', 'cpl.play-range', (dcp) => sound(longerSound(dcp), 'EntryPoint', 9).reseal()],
    [
      'cpl.edit-rate',
      'cpl.intrinsic-duration',
      (dcp) => sound(sound(dcp, 'IntrinsicDuration', 99), 'EditRate', '25 1').reseal(),
    ],
    ['assetmap.missing', 'pkl.unlisted', (dcp) => unlisted(dcp).delete(MAP)],
  ])('%s hides %s', async (first, second, change) => {
    const { dir } = change(buildDcp());
    expect(codes(await verify(dir))).toEqual([first]);
    expect(codes(await verify(dir, { ignore: first }))).toEqual([second]);
  });
});

test('two packing lists that disagree fail at both depths, and the odd one is blamed', async () => {
  const dcp = buildDcp({ compositions: 2, separatePackingLists: true });
  dcp.edit('pkl.xml', dcp.asset(PICTURE).hash, dcp.asset(SOUND).hash);
  for (const quick of [false, true]) {
    const report = await verify(dcp.dir, { quick });
    expect([codes(report), finding(report, 'pkl.hash').file]).toEqual([['pkl.hash'], 'pkl.xml']);
  }
});

test("a drive's asset map may name the files of a package that has its own", async () => {
  const drive = new Folder();
  const dcp = buildDcp({ dir: drive.path('film') });
  drive.write(MAP, dcp.text(MAP).replaceAll('<Path>', '<Path>film/'));
  const report = await verify(drive.dir, { strict: true });
  expect([report.packages.map(({ verdict }) => verdict), codes(report)]).toEqual([['pass', 'pass'], []]);
});

describe('sealed in', () => {
  test.each([
    ['one of two CPLs is a web page', () => buildDcp({ compositions: 2 }).write('cpl.xml', WEB_PAGE), ['xml.schema']],
    ["an IMF package's CPL is a web page", () => buildImf().write('cpl.xml', WEB_PAGE), ['xml.schema']],
    ["a DCP's only CPL is other XML", () => buildDcp().write('cpl.xml', '<Error/>'), ['xml.schema']],
    [
      'urn:uuid: is in capitals',
      () => buildDcp().edit('cpl.xml', /(<Reel>\s*<Id>)urn:uuid/, '$1URN:UUID'),
      ['xml.form'],
    ],
    [
      'a loose subtitle has a KeyId',
      () =>
        subtitled().edit('cpl.xml', /(<MainSubtitle>.*?<\/Duration>)/s, `$1<KeyId>${makeKey(1, 'MDSK').id}</KeyId>`),
      ['cpl.key-id', 'signature.absent', 'signature.absent'],
    ],
    [
      'an image is typed as a track file',
      () => subtitled().edit('pkl.xml', 'image/png', 'application/mxf'),
      ['pkl.type'],
    ],
    ['an image is typed as XML', () => subtitled().edit('pkl.xml', 'image/png', 'text/xml'), ['pkl.type']],
  ])('%s', async (_, build, expected) => {
    expect(codes(await verify(build().reseal().dir))).toEqual(expected);
  });

  test.each([
    ['<html><body/></html>', 'text/html'],
    ['<html><br></html>', 'text/html'],
    ['<svg><g></svg>', 'image/svg+xml'],
  ])('a sidecar %s that is listed as %s is not taken for XML', async (text, type) => {
    const dcp = subtitled().write('subtitle_r1/image.png', text).edit('pkl.xml', 'image/png', type);
    // It stands in the place of an image.
    expect(codes(await verify(dcp.reseal().dir))).toEqual(['subtitle.image']);
  });

  test.each([
    ['its only segment', {}, /<SequenceList>.*<\/SequenceList>/s, ['imf.main-image', 'imf.source-encoding']],
    ['one of two', { segments: 2 }, /(?<=<\/Segment>.*)<SequenceList>.*<\/SequenceList>/s, ['imf.virtual-track']],
  ])('an IMF playlist has no sequence in %s', async (_, options, sequences, expected) => {
    const imp = buildImf(options).edit('cpl.xml', sequences, '<SequenceList/>');
    expect(codes(await verify(imp.reseal().dir))).toEqual(expected);
  });

  test('an IMF track file has no ContainerDuration', async () => {
    const imp = buildImf();
    const { file } = imp.assets.find(({ role }) => role === 'picture');
    expect(codes(await verify(imp.rewrap(file, { descriptor: { EssenceLength: null } }).reseal().dir))).toEqual([]);
  });

  test('an empty Hash is an error, since it would leave the file unchecked', async () => {
    const dcp = buildDcp();
    dcp.edit('pkl.xml', dcp.asset(SOUND).hash, ' '.repeat(28));
    expect(findings(await verify(dcp.dir), 'xml.schema')).toMatchObject([{ severity: 'error', file: 'pkl.xml' }]);
  });

  test.each([
    ['<Offset>0<', '<Offset>9<', ['assetmap.entry']],
    [`>${SOUND}<`, `>file://localhost/${SOUND}<`, ['path.form']],
    [`>${SOUND}<`, `>file:///mnt/master/${SOUND}<`, ['file.foreign', 'path.outside']],
  ])('the asset map has %s changed to %s', async (from, to, expected) => {
    expect(codes(await verify(buildDcp().edit(MAP, from, to).dir))).toEqual(expected);
  });
});

describe('with no asset map', () => {
  test("a lost font does not take the place of another reel's", async () => {
    const report = await verify(subtitled().delete('ASSETMAP').delete('subtitle_r1/font.ttf').dir);
    expect(codes(report)).toEqual(['assetmap.missing', 'file.missing']);
  });

  test("track files alone are not held to a cinema server's wishes", async () => {
    const { folder } = buildTrack({ standard: 'imf', berWidth: 8 });
    expect(codes(await verify(folder.dir))).toEqual(['assetmap.missing']);
  });

  test('a partial copy of a track file is not taken for it', async () => {
    const dcp = buildDcp().delete(MAP);
    dcp.write(`backup/${SOUND}`, dcp.read(SOUND).subarray(0, 50_000));
    expect(codes(await verify(dcp.dir))).toEqual(['assetmap.missing']);
  });
});

describe('a track file', () => {
  test('whose header alone has a wrong duration does not put a right playlist in the wrong', async () => {
    const dcp = buildDcp().rewrap(SOUND, { declaredDuration: 25 }).reseal();
    for (const quick of [false, true]) expect(codes(await verify(dcp.dir, { quick }))).toEqual(['mxf.duration']);
  });

  test.each([24, 2000])(
    'of %d frames in which nothing points to the footer is whole at both depths',
    async (frames) => {
      const { folder, file, path } = buildTrack({ kind: 'aux', frames, openHeader: true });
      folder.patch(file, folder.partitions(file)[0].valueOffset + 24, uint(0, 8));
      folder.truncate(file, folder.packets(file).at(-1).offset);
      for (const quick of [false, true])
        expect(codes(await inspect(path, { quick }))).toEqual(['mxf.form', 'mxf.form']);
    },
  );

  test('with an open header, cut short, is not said to hold no frames', async () => {
    const dcp = buildDcp({ picture: { openHeader: true } });
    dcp.truncate(PICTURE, dcp.frame(PICTURE, 11).valueOffset).reseal();
    expect(codes(await verify(dcp.dir))).toEqual(['mxf.form', 'mxf.truncated']);
  });

  test.each([
    ['frames', buildDcp, true],
    ['a clip', buildImf, true],
    ['a clip', buildImf, false],
  ])('with a wrong constant byte count for %s fails (%#)', async (_, build, quick) => {
    const built = build();
    const { file } = built.assets.find(({ role }) => role === 'sound');
    const at = built.read(file).indexOf('3f050004', built.indexSegments(file)[0].valueOffset, 'hex') + 4;
    built.patch(file, at, uint(built.read(file).readUInt32BE(at) + 4, 4)).reseal();
    expect(codes(await verify(built.dir, { quick }))).toEqual(['mxf.index']);
  });

  test('of picture whose elements all have the key of sound fails', async () => {
    const dcp = buildDcp();
    for (const { offset } of dcp.frames(PICTURE)) dcp.patch(PICTURE, offset + 12, [0x16, 1, 1, 1]);
    expect(codes(await verify(dcp.reseal().dir))).toEqual(['mxf.malformed']);
  });

  test("of Aux Data with one element under Dolby's key still has all its frames", async () => {
    const dcp = buildDcp({ aux: true });
    dcp.patch('aux_r1.mxf', dcp.frame('aux_r1.mxf', 11).offset + 8, [0x0e, 9, 6, 1, 0, 0, 0, 1]);
    const report = await verify(dcp.reseal().dir);
    expect(codes(report)).toEqual(['aux.essence-key']);
    expect(finding(report, 'aux.essence-key').editUnit).toBe(11);
  });

  test.each([-40, 40])('with a length that is out by %d has that frame named, not the next', async (by) => {
    const dcp = buildDcp();
    const { valueOffset, end } = dcp.frame(PICTURE, 13);
    dcp.patch(PICTURE, valueOffset - 3, uint(end - valueOffset + by, 3));
    expect(finding(await inspect(dcp.path(PICTURE)), 'mxf.malformed').editUnit).toBe(13);
  });
});

describe('the library, called without types', () => {
  test('takes one code or location for a list', async () => {
    const original = buildDcp();
    const version = buildDcp({ versionOf: original }).write('notes.txt', 'reel 1');
    const report = await verify(version.dir, { ov: original.dir, ignore: 'file.foreign', strict: true });
    expect(report).toMatchObject({ verdict: 'pass', ignored: 1 });
  });

  test('a flag that is null is off', async () => {
    expect((await verify(buildDcp().dir, { strict: null })).strict).toBe(false);
  });

  test.each([
    ['verify', () => verify(new URL('file:///film'))],
    ['inspect', () => inspect(undefined)],
    ['diff', () => diff('a')],
    ['fingerprint', () => fingerprint('a')],
  ])('%s refuses a missing or wrong argument with its own error', async (_, call) => {
    await expect(call()).rejects.toBeInstanceOf(ReelcheckError);
  });
});

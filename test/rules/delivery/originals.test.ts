// What a version file borrows is checked as if it were its own, and a failed read is never a lost asset.
import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { buildDcp, codes, Folder, finding, findings, makeChain, unsign } from '../../support/builder/vitest.js';

const PICTURE = 'picture_r1.mxf';
const MAP = 'ASSETMAP.xml';
const [SUBTITLE, IMAGE] = ['subtitle_r1/subtitle.xml', 'subtitle_r1/image.png'];
const posix = process.platform !== 'win32';

const entry = (dcp, file) => new RegExp(`<Asset>\\s*<Id>${dcp.id(file)}.*?</Asset>`, 's');
const outcome = (report) => [report.verdict, ...new Set(codes(report))];

/** A link to itself cannot be read, even by root. */
function unreadable(folder, ...files) {
  for (const file of files) symlinkSync(folder.delete(file).path(file), folder.path(file));
  return folder;
}

test.each([
  ['packing list is lost', (dcp) => dcp.delete('pkl.xml'), 'fail', 'file.missing'],
  ['packing list is cut short', (dcp) => dcp.truncate('pkl.xml', 400), 'fail', 'xml.malformed'],
  ['packing list lacks the file', (dcp) => dcp.edit('pkl.xml', entry(dcp, PICTURE), ''), 'fail', 'pkl.unlisted'],
  ['packing list is past a limit', (dcp) => dcp.write('pkl.xml', '<a>'.repeat(300)), 'incomplete', 'limit.exceeded'],
  ['asset map is cut short', (dcp) => dcp.truncate(MAP, 300), 'fail', 'xml.malformed'],
  ['asset map lacks the file', (dcp) => dcp.edit(MAP, entry(dcp, PICTURE), ''), 'fail', 'assetmap.unlisted'],
])("the original's %s", async (_, change, verdict, code) => {
  const original = buildDcp();
  const report = await verify(buildDcp({ versionOf: original }).dir, { ov: change(original).dir });
  expect([report.verdict, ...codes(report)]).toEqual([verdict, code]);
  expect(finding(report, code).package).toBe(original.dir);
});

describe.runIf(posix)('what cannot be read may hold the asset', () => {
  const original = buildDcp();
  const version = buildDcp({ versionOf: original });
  const UNFINISHED = ['incomplete', 'file.unreadable'];

  test('a folder on a shelf of originals', async () => {
    const shelf = unreadable(new Folder().write('film', ''), 'film');
    const report = await verify(version.dir, { ov: shelf.dir, strict: true });
    expect([outcome(report), report.packages[0].verdict]).toEqual([UNFINISHED, 'incomplete']);
  });

  test("all of an original's lists", async () => {
    const { dir } = unreadable(original.copy(), MAP, 'pkl.xml', PICTURE);
    expect(outcome(await verify(version.dir, { ov: dir, strict: true }))).toEqual(UNFINISHED);
  });

  test('one of two originals, in either order', async () => {
    const both = [unreadable(original.copy(), PICTURE).dir, original.copy().delete(PICTURE).dir];
    for (const ov of [both, both.toReversed()]) expect(outcome(await verify(version.dir, { ov }))).toEqual(UNFINISHED);
  });
});

describe("the original's signatures", () => {
  const trust = new Folder().write('root.pem', makeChain().root.pem).path('root.pem');
  const signed = buildDcp({ signed: true });
  // With no Hash in the playlist, only the original's packing list vouches for the picture.
  const versionOf = (original, options = {}) =>
    buildDcp({ signed: true, versionOf: original, ...options })
      .edit('cpl.xml', /<Hash>.*?<\/Hash>/g, '')
      .reseal();
  const version = versionOf(signed);
  const placed = (report) =>
    findings(report)
      .filter(({ severity }) => severity !== 'info')
      .map((each) => [each.severity, each.code, each.file, each.package]);
  const restated = (dcp) => dcp.flip(PICTURE, dcp.frame(PICTURE, 7).valueOffset + 900).reseal({ resign: false });
  const signedWith = (options) => (dcp) => dcp.sign('pkl.xml', options);

  test.each([
    ['error', 'signature.invalid', restated],
    ['error', 'signature.untrusted', signedWith({ chain: makeChain({ name: 'other' }) })],
    ['error', 'signature.signer', signedWith({ signer: null })],
    ['error', 'signature.algorithm', signedWith({ method: 'sha1' })],
    ['warning', 'signature.expired', signedWith({ chain: makeChain({ leaf: { notAfter: '2025-06-01' } }) })],
    [
      'warning',
      'signature.expired',
      (dcp) => dcp.edit('pkl.xml', '<IssueDate>', '$&on ').sign('pkl.xml'),
      'xml.schema',
    ],
    ['warning', 'signature.untrusted', (dcp) => dcp.edit('pkl.xml', unsign)],
  ])('%s %s', async (severity, code, change, ignore = []) => {
    const { dir } = change(signed.copy()).reseal({ resign: false });
    const report = await verify(version.dir, { ov: dir, trust, ignore, strict: true });
    expect([report.verdict, ...placed(report)]).toEqual(['fail', [severity, code, 'pkl.xml', dir]]);
  });

  test('are in the report, once, with their package', async () => {
    const { dir } = restated(signed.copy());
    const { signatures } = (await verify(version.dir, { ov: [dir, version.dir, dir], trust })).packages[0];
    const signer = makeChain().leaf.subject;
    expect(signatures).toEqual([
      { file: 'cpl.xml', signer, valid: true, trusted: true },
      { file: 'pkl.xml', signer, valid: true, trusted: true },
      { file: 'pkl.xml', package: dir, signer, valid: false, trusted: false },
    ]);
  });

  test('are wanted for encrypted content', async () => {
    const original = buildDcp({ encrypted: true, signed: false });
    const report = await verify(versionOf(original, { encrypted: true }).dir, { ov: original.dir });
    expect(placed(report)).toEqual([['warning', 'signature.absent', 'pkl.xml', original.dir]]);
  });

  test('near misses: a playlist, or an original that lends nothing', async () => {
    const ov = [signed.copy().edit('cpl.xml', '<Issuer>', '$&x'), restated(buildDcp({ signed: true, seed: 5 }))];
    expect(placed(await verify(version.dir, { ov: ov.map(({ dir }) => dir), trust }))).toEqual([]);
  });
});

describe('loose subtitles', () => {
  const subtitled = () => buildDcp({ standard: 'interop', subtitles: true });

  /** A version file that has a sound of its own, and borrows the picture and the subtitles. */
  function borrowing(original) {
    const block = /<MainSubtitle>.*<\/MainSubtitle>/s.exec(original.text('cpl.xml'))[0];
    const bare = block.replace(/<Hash>.*<\/Hash>/, '');
    return buildDcp({ versionOf: original }).edit('cpl.xml', '</MainSound>', `$&${bare}`).reseal();
  }

  test('bring their images with them, from any folder', async () => {
    const original = subtitled().edit(SUBTITLE, 'image.png', '../image.png');
    const version = borrowing(original);
    original.reseal().rename(IMAGE, 'image.png').edit('ASSETMAP', IMAGE, 'image.png');
    expect(outcome(await verify(version.dir, { ov: original.dir }))).toEqual(['pass']);
    expect(outcome(await verify(version.dir, { ov: original.flip('image.png', 20).dir }))).toEqual([
      'fail',
      'file.hash',
    ]);
  });

  test('must be XML when they are borrowed too', async () => {
    const original = subtitled().edit(SUBTITLE, '</DCSubtitle>', '').reseal();
    expect(outcome(await verify(borrowing(original).dir, { ov: original.dir }))).toEqual(['fail', 'xml.malformed']);
  });

  test.runIf(posix)('of a CPL on its own do not pass with an image that cannot be read', async () => {
    const dcp = unreadable(subtitled(), IMAGE);
    expect(outcome(await verify(dcp.path('cpl.xml')))).toEqual(['incomplete', 'file.unreadable']);
  });

  test.runIf(posix).each(['cpl.xml', 'pkl.xml'])('a sidecar is not blamed when %s cannot be read', async (file) => {
    const dcp = subtitled().write(IMAGE, '<html><br></html>').edit('pkl.xml', 'image/png', 'text/html').reseal();
    expect(outcome(await verify(unreadable(dcp, file).dir, { ignore: 'subtitle.image' }))).toEqual([
      'incomplete',
      'file.unreadable',
    ]);
  });
});

test.each([
  ['asset map is misnamed', (dcp) => dcp.rename(MAP, 'ASSETMAP.txt'), 'assetmap.missing'],
  [
    'asset map does not flag its packing list',
    (dcp) => dcp.edit(MAP, /<PackingList>.*?<\/PackingList>/),
    'assetmap.entry',
  ],
  ['asset map has a wrong Length', (dcp) => dcp.edit(MAP, `>${dcp.size(PICTURE)}<`, '>5<'), 'assetmap.length'],
  ['packing list has another Id', (dcp) => dcp.edit('pkl.xml', dcp.id('pkl.xml'), dcp.id('cpl.xml')), 'file.identity'],
  [
    'packing list has no usable Size',
    (dcp) => dcp.edit('pkl.xml', `>${dcp.size(PICTURE)}<`, '>abc<').reseal(),
    'xml.schema',
  ],
])("a warning that the original's %s", async (_, change, code) => {
  const original = buildDcp();
  const report = await verify(buildDcp({ versionOf: original }).dir, { ov: change(original).dir });
  expect([report.verdict, ...codes(report)]).toEqual(['pass', code]);
  expect(finding(report, code)).toMatchObject({ severity: 'warning', package: original.dir });
});

test('what an original does not lend is not looked at', async () => {
  const original = buildDcp();
  const version = buildDcp({ versionOf: original });
  original.delete('sound_r1.mxf').write('cpl.xml', '<').write('stray', '');
  expect(codes(await verify(version.dir, { ov: original.dir }))).toEqual([]);
});

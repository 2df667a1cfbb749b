import { describe, expect, test } from 'vitest';
import { diff } from '../../src/index.js';
import { buildDcp, Folder, unsign } from '../support/builder/vitest.js';
import { diffAfter, fingerprintOf, sendAsText, summary } from '../support/diff.js';

const good = buildDcp({ reels: 3, sound: false });
const REEL = /<Reel>.*?<\/Reel>/gs;
const REELS = '/CompositionPlaylist/ReelList';

async function compare(a: string, b: string) {
  const folder = new Folder().write('a.xml', a).write('b.xml', b);
  return (await diff(folder.path('a.xml'), folder.path('b.xml'))).differences;
}

describe('values', () => {
  test('are listed by path, also through a fingerprint', async () => {
    const copy = good.copy().edit('cpl.xml', (text) => text.replace(/(.*<Duration>)24/s, '$123'));
    for (const a of [good.dir, await fingerprintOf(good.dir)]) {
      expect((await diff(a, copy.dir)).differences).toMatchObject([
        {
          cause: 'xml-values',
          assetId: good.id('cpl.xml'),
          values: [{ path: `${REELS}/Reel[3]/AssetList/MainPicture/Duration`, a: '24', b: '23' }],
          matchesPackingList: { a: true, b: false },
        },
      ]);
    }
  });

  test('reels are matched by Id', async () => {
    const text = good.text('cpl.xml');
    const [first = '', second = ''] = text.match(REEL) ?? [];
    const [removed] = await compare(text, text.replace(first, ''));
    expect(removed.values).toEqual([{ path: `${REELS}/Reel[1]`, a: expect.stringMatching(/^urn:uuid:/), b: null }]);
    const [swapped] = await compare(
      text,
      text.replace(REEL, (reel) => (reel === first ? second : reel === second ? first : reel)),
    );
    expect(swapped.values).toEqual([
      { path: `${REELS} (order)`, a: 'Reel[1] Reel[2] Reel[3]', b: 'Reel[2] Reel[1] Reel[3]' },
    ]);
  });

  test('attributes, namespaces and new elements count', async () => {
    const [{ values }] = await compare(
      '<a xmlns="x:1"><b c="1">t</b></a>',
      '<a xmlns="x:2"><b c="2">t</b><d>new</d></a>',
    );
    expect(values).toEqual([
      { path: '/a/@xmlns', a: 'x:1', b: 'x:2' },
      { path: '/a/b/@c', a: '1', b: '2' },
      { path: '/a/d', a: null, b: 'new' },
    ]);
  });

  test('one element more among thousands without Ids is one value', async () => {
    const lines = Array.from({ length: 5000 }, (_, i) => `<line><text>${i}</text></line>`);
    const [{ values }] = await compare(
      `<a>${lines.join('')}</a>`,
      `<a>${lines.toSpliced(7, 0, '<line>new</line>').join('')}</a>`,
    );
    expect(values).toEqual([{ path: '/a/line[8]', a: null, b: 'new' }]);
  });

  test('the list stays short, and long values show where they differ', async () => {
    const document = (letter: string) => `<a>${`<b>${'-'.repeat(1000)}${letter}</b>`.repeat(500)}</a>`;
    const [{ values = [], moreValues }] = await compare(document('x'), document('y'));
    expect([values.length, moreValues]).toEqual([50, 450]);
    expect(values[0]).toEqual({ path: '/a/b[1]', a: `…${'-'.repeat(40)}x`, b: `…${'-'.repeat(40)}y` });
  });
});

describe('the same values', () => {
  test('with other indentation, prefixes, comments or case of Ids', async () => {
    const id = good.id('cpl.xml');
    const other = `<!-- saved -->\n<p:a xmlns:p="x:1">\n\t<p:Id>${id.toUpperCase()}</p:Id><p:Rate>24  1</p:Rate></p:a>`;
    expect(await compare(`<a xmlns="x:1"><Id>${id}</Id><Rate>24 1</Rate></a>`, other)).toMatchObject([
      { cause: 'xml-formatting' },
    ]);
  });

  test('with another signature, or none', async () => {
    const text = buildDcp({ signed: true, sound: false }).text('cpl.xml');
    expect(await compare(text, unsign(text))).toMatchObject([
      { cause: 'xml-formatting', explanation: 'Every value is the same: only A is signed.' },
    ]);
    expect(await compare(text, text.replace(/SignatureValue>/, 'SignatureValue>AAAA'))).toMatchObject([
      { cause: 'xml-formatting', explanation: 'Every value is the same: only the signature differs.' },
    ]);
  });

  test('with other line endings, in either direction and through a fingerprint', async () => {
    const copy = sendAsText(good.copy(), 'cpl.xml');
    for (const [a, b] of [
      [good.dir, copy.dir],
      [copy.dir, good.dir],
      [await fingerprintOf(good.dir), copy.dir],
    ]) {
      expect(summary(await diff(a, b))).toEqual(['line-endings']);
    }
  });
});

test('a document that no longer parses is compared as bytes', async () => {
  expect(summary(await diffAfter(good, (copy) => copy.truncate('cpl.xml', 500)))).toEqual(['truncated']);
  expect(summary(await diffAfter(good, (copy) => copy.zero('pkl.xml', 0, 512)))).toEqual(['zeroed']);
  expect(summary(await diffAfter(good, (copy) => copy.flip('ASSETMAP.xml', 0)))).toEqual(['bit-flip']);
});

test('a word that has moved past an element is a changed value, but new spacing around it is not', async () => {
  const subtitle = (text: string) => `<DCSubtitle><Text>${text}</Text></DCSubtitle>`;
  const original = subtitle('Do <Font>not</Font> go');
  expect(await compare(original, subtitle('Do  go<Font>not</Font>'))).toMatchObject([{ cause: 'xml-values' }]);
  expect(await compare(original, subtitle('\n Do <Font>not</Font> go\n'))).toMatchObject([{ cause: 'xml-formatting' }]);
});

test('another signature algorithm is a difference of the signature', async () => {
  const text = buildDcp({ signed: true, sound: false }).text('cpl.xml');
  const [{ explanation }] = await compare(text, text.replace('rsa-sha256', 'rsa-sha512'));
  expect(explanation).toContain('only the signature differs');
});

describe('the spaces of a line of subtitles', () => {
  const cinema = (line: string) => `<DCSubtitle><Subtitle><Text>${line}</Text></Subtitle></DCSubtitle>`;
  const ttml = (line: string) => `<tt xmlns="http://www.w3.org/ns/ttml"><p>${line.replaceAll('Font', 'span')}</p></tt>`;
  const spaced = '<Font>now</Font> <Font>here</Font>';

  test.each([
    spaced,
    '<Font>now </Font><Font>here</Font>',
    '<Font>now</Font><Font> here</Font>',
    '<Font>now</Font><Font> </Font><Font>here</Font>',
    '<Font>now</Font> here',
    'now <Font>here</Font>',
    '<Font><Font>now</Font> <Font>here</Font></Font>',
  ])('are values: %s', async (line) => {
    for (const wrap of [cinema, ttml]) {
      expect(await compare(wrap(line), wrap(line.replace(' ', '')))).toMatchObject([
        { cause: 'xml-values', values: [{ a: 'now here', b: 'nowhere' }] },
      ]);
    }
  });

  test('but indentation is not', async () => {
    const indented = '\n  <Font>now</Font>\n  <Font>here</Font>\n';
    for (const [a, b] of [
      [cinema(spaced), cinema(indented).replace('<Text>', '\n<Text>')],
      [ttml('now<br/>here'), ttml('now\n  <br/>\n  here')],
    ]) {
      expect(await compare(a, b)).toMatchObject([{ cause: 'xml-formatting' }]);
    }
  });
});

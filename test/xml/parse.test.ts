import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LimitError } from '../../src/base/errors.js';
import { contentOf } from '../../src/xml/element.js';
import { looksLikeXml } from '../../src/xml/encoding.js';
import { loadLibXml } from '../../src/xml/libxml.js';
import { parseXml } from '../../src/xml/parse.js';
import { Folder } from '../support/builder/vitest.js';

const parse = (source: string | Buffer) => parseXml(Buffer.from(source));
const latin1 = (text: string) => Buffer.from(text, 'latin1');
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const declared = (encoding: string, body: string) => `<?xml version="1.0" encoding="${encoding}"?>\n${body}`;

describe('the tree', () => {
  test('has namespaces and local names, whatever the prefixes', async () => {
    const { root } = await parse('<p:a xmlns:p="urn:p" xmlns="urn:d" p:x="1" y="&lt;2"><b/><c xmlns=""/></p:a>');
    expect(root).toMatchObject({ namespace: 'urn:p', name: 'a', attributes: { '{urn:p}x': '1', y: '<2' } });
    expect(root?.children.map(({ namespace }) => namespace)).toEqual(['urn:d', '']);
  });

  test('joins text across comments and CDATA, and trims only XML white space', async () => {
    const { root } = await parse('<a><b>\n 4<!-- x --><![CDATA[8]]>&#48; </b><c>\u00a0x</c></a>');
    expect(root?.children).toMatchObject([
      { text: '480', padded: true },
      { text: '\u00a0x', padded: false },
    ]);
  });

  test('keeps white space that parts two values', async () => {
    for (const inner of ['24<!----> <!---->1', '<![CDATA[24]]> <![CDATA[1]]>', '<!---->24<!----> <!---->1']) {
      expect((await parse(`<a>${inner}</a>`)).root?.text).toBe('24 1');
    }
  });

  test.each(['', 'Signature'])('keeps text and elements in order, with all their spaces %s', async (word) => {
    const inner = '<F>a </F> <F> </F> b<!-- --> c<F/>';
    const { root } = await parse(`<DCSubtitle><!--${word}--><Text>${inner}</Text></DCSubtitle>`);
    const parts = (element) => contentOf(element).map((part) => (typeof part === 'string' ? part : parts(part)));
    expect(parts(root)).toEqual([[['a '], ' ', [' '], ' b c', []]]);
  });

  test("leaves out a playlist's indentation, but no space of mixed content", async () => {
    const { root } = await parse('<CompositionPlaylist>\n <a><b/> <b/>c</a>\n</CompositionPlaylist>');
    expect(contentOf(root)).toMatchObject([{ name: 'a' }]);
    expect(contentOf(root.children[0])).toMatchObject([{ name: 'b' }, ' ', { name: 'b' }, 'c']);
  });

  test('resolves the prefix of xsi:type where it is used', async () => {
    const xsi = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';
    const { root } = await parse(`<a ${xsi} xmlns="urn:d" i:type="T"><b xmlns:p="urn:p" i:type=" p:U "/></a>`);
    expect(root?.type).toEqual({ namespace: 'urn:d', name: 'T' });
    expect(root?.children[0]?.type).toEqual({ namespace: 'urn:p', name: 'U' });
  });

  test.each(['\n', '\r\n', '\r'])('has true lines past 65,535, with %j line ends', async (end) => {
    const { root } = await parse(
      `<a><!-- <x> ${end}--><![CDATA[<y>]]><?p <z>?><b t=">"/>${end.repeat(70_000)}<c/></a>`,
    );
    expect(root?.children.map(({ line }) => line)).toEqual([2, 70_002]);
  });

  test('trims a padded namespace and says so', async () => {
    const document = await parse('<a>\n<p:b xmlns:p="urn:p "/></a>');
    expect(document.root?.children[0]?.namespace).toBe('urn:p');
    expect(document.paddedNamespaces).toEqual([{ namespace: 'urn:p', line: 2 }]);
  });

  test.each(['<q:c/>', '<c></d>'])('padded namespaces do not hide %s', async (fault) => {
    expect((await parse(`<a>${'<b xmlns="urn:p "/>'.repeat(150)}${fault}</a>`)).malformed).toBeDefined();
  });
});

describe('encodings', () => {
  const body = '<a>é€</a>';
  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${declared('utf-8', body)}`), 'UTF-8', 'é€'],
    ['UTF-16LE', utf16(`\ufeff${declared('UTF-16', body)}`), 'UTF-16', 'é€'],
    ['UTF-16BE', utf16(`\ufeff${declared('UTF-16', body)}`).swap16(), 'UTF-16', 'é€'],
    ['UTF-16 with no mark', utf16(declared('UTF-16', body)), 'UTF-16', 'é€'],
    ['UTF-16 that says UTF-8', utf16(`\ufeff${declared('UTF-8', body)}`), 'UTF-16', 'é€'],
    ['Latin-1', latin1(declared('iso-8859-1', '<a>é\x80</a>')), 'ISO-8859-1', 'é\x80'],
    ['Windows-1252', latin1(declared('windows-1252', '<a>é\x80</a>')), 'WINDOWS-1252', 'é€'],
    ['ASCII', latin1(declared('US-ASCII', '<a>&#233;</a>')), 'UTF-8', 'é'],
  ])('%s', async (_, bytes, encoding, text) => {
    expect(looksLikeXml(bytes)).toBe(true);
    expect(await parse(bytes)).toMatchObject({ encoding, root: { text } });
  });

  test('XML is known with white space first and no declaration, and nothing else is', () => {
    expect([Buffer.from('\r\n <a/>'), utf16('\n<a/>'), utf16(' <a/>').swap16()].every(looksLikeXml)).toBe(true);
    const others = ['', '<', '<<<<', 'a <b>', '\x06\x0e\x2b\x34', '\x89PNG', '\0\0\0\0'];
    expect(others.map(latin1).filter(looksLikeXml)).toEqual([]);
  });
});

describe('a malformed document has its cause and line', () => {
  test.each<[string | Buffer, RegExp, number | undefined]>([
    ['', /is empty/, undefined],
    ['\ufeff \n', /is empty/, undefined],
    [Buffer.alloc(4096), /nothing but zero bytes/, undefined],
    [`<a>\n<b>${'\0'.repeat(2000)}</b></a>`, /holds 2,000 zero bytes/, 2],
    ['<a/>\0\0', /ends in 2 zero bytes/, 1],
    ['Access denied', /does not start with </, 1],
    ['<a>\n<b>text', /cut short/, 2],
    ['<a>\n<b>text</b>\n', /cut short/, 3],
    ['<a>\n<bb>text</b', /cut short/, 2],
    ['<a><bb>text</b', /cut short/, 1],
    ['<a>\n<b c="', /cut short/, 2],
    [Buffer.from('<a>\n€').subarray(0, -1), /cut short/, 2],
    [utf16('\ufeff<a></a>').subarray(0, -1), /cut short/, undefined],
    [latin1(declared('UTF-8', '<a>café</a>')), /claims to be UTF-8.*0xE9.*Windows-1252/, 2],
    [declared('UTF-16', '<a/>'), /declares the encoding UTF-16, but/, 1],
    [declared('klingon', '<a/>'), /unknown encoding, KLINGON/, 1],
    [declared('ASCII', '<a>é</a>'), /holds other characters/, 2],
    ['\n<?xml version="1.0"?><a/>', /before the XML declaration/, 2],
    ['<a>\nTom & Jerry</a>', /& is not written as &amp;/, 2],
    ['<a>\n<b>\n</a>\n', /<b> on line 2 is closed by <\/a>/, 3],
    ['<a/>\n<a/>', /more after the end/, 2],
    ['<a>\n<p:b/></a>', /prefix p is not declared/, 2],
    ['<a>\n\x1a</a>', /code 26/, 2],
    ['<a>\n&nbsp;</a>', /&nbsp; is not an entity/, 2],
    ['<!DOCTYPE a [\n<!ENTITY e "x">]><a>&e;</a>', /declares entities/, 2],
    ['<!DOCTYPE a [<!-- \' --><!ELEMENT a ANY><!ENTITY % e "x">]><a/>', /declares entities/, 1],
    [utf16('\ufeff<!DOCTYPE a [<!ENTITY e "x">]><a/>'), /declares entities/, 1],
  ])('%#: %j', async (source, message, line) => {
    const { root, malformed } = await parse(source);
    expect(root).toBeUndefined();
    expect(malformed).toEqual({ message: expect.stringMatching(message), line });
  });

  test('an entity declaration in a comment or CDATA, or a bare document type, is no fault', async () => {
    const { root } = await parse('<!DOCTYPE a><!-- <!ENTITY e "x"> --><a><![CDATA[<!ENTITY e "x">]]></a>');
    expect(root?.text).toBe('<!ENTITY e "x">');
  });

  test('an external subset is not loaded', async () => {
    const subset = new Folder().write('a.dtd', '<!ENTITY e "x">').path('a.dtd');
    expect((await parse(`<!DOCTYPE a SYSTEM "${subset}"><a>&e;</a>`)).malformed?.message).toMatch(/not an entity/);
  });

  test('any splice of a document gives a tree or a cause', async () => {
    const whole = declared('UTF-8', '<!DOCTYPE a [<!ELEMENT a ANY>]><a xmlns:p="u:p" b="c"><p:d>e</p:d><!--f--></a>');
    const pieces = fc.array(fc.constantFrom(...'<>/!?"\'[]&;:-\0é\n a'), { maxLength: 4 });
    const property = fc.asyncProperty(fc.nat(whole.length), fc.nat(8), pieces, async (at, cut, added) => {
      const { root, malformed } = await parse(whole.slice(0, at) + added.join('') + whole.slice(at + cut));
      return (root === undefined) !== (malformed === undefined);
    });
    await fc.assert(property, { numRuns: 2000 });
  });
});

describe('limits', () => {
  const nested = (depth: number) => `${'<a>'.repeat(depth)}${'</a>'.repeat(depth)}`;

  test('depth', async () => {
    expect((await parse(nested(256))).root).toBeDefined();
    await expect(parse(nested(257))).rejects.toThrow(/256 levels/);
  });

  test('size', async () => {
    await expect(parseXml(Buffer.alloc(64 * 2 ** 20 + 1, ' '))).rejects.toThrow(/64 MiB/);
  });

  test.each(['<b/>', '<!---->', '<![CDATA[]]>', '<b c="" d=""/>'])('over a million of %s', async (node) => {
    await expect(parse(`<a>${node.repeat(1_000_000)}</a>`)).rejects.toThrow(LimitError);
  });

  test('a document type', async () => {
    const typed = (names: number) => `<!DOCTYPE a [<!ELEMENT a (${'b|'.repeat(names)}b)>]><a/>`;
    expect((await parse(typed(100))).root).toBeDefined();
    await expect(parse(typed(40_000))).rejects.toThrow(/document type.*64 KiB/);
  });

  test('a long document is decoded across its pieces', async () => {
    const text = 'é€😀'.repeat(30_000);
    expect((await parse(utf16(`\ufeff<a>${text}</a>`))).root?.text).toBe(text);
    const { malformed } = await parse(Buffer.concat([Buffer.from(`<a>${text}\n`), latin1('\xfc</a>')]));
    expect(malformed).toEqual({ message: expect.stringContaining('0xFC'), line: 2 });
  });

  test("a text past libxml2's own limit is read", async () => {
    expect((await parse(`<a>${'x'.repeat(11_000_000)}</a>`)).root?.text.length).toBe(11_000_000);
  });

  test('documents are freed, the malformed too', async () => {
    const body = `<a>${'<b c="d">text</b>'.repeat(2000)}`;
    const lib = await loadLibXml();
    await parse(`${body}</a>`);
    const before = lib.heap.length;
    for (let count = 0; count < 200; count++) await Promise.all([parse(`${body}</a>`), parse(`${body}<p:e/></a>`)]);
    expect(lib.heap.length).toBe(before);
  });
});

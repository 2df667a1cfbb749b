import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { canonicalize } from '../../../src/rules/imf/descriptor/canonical.js';
import { buildImf, codes, finding, findings, type ImfOptions } from '../../support/builder/vitest.js';

const CODE = 'imf.descriptor';
const PHOTON = fileURLToPath(new URL('../../../../shared/corpus/photon/', import.meta.url));
const OTHER = 'urn:uuid:0f0f0f0f-1111-4222-8333-444444444444';

type Edit = (xml: string) => string;

const set =
  (name: string, value: string): Edit =>
  (xml) =>
    xml.replace(new RegExp(`(?<=<r\\d:${name}>)[^<]*`), value);
const add =
  (to: string, property: string): Edit =>
  (xml) =>
    xml.replace(`</r0:${to}>`, `${property}$&`);
const drop =
  (name: string): Edit =>
  (xml) =>
    xml.replace(new RegExp(`<(r\\d:${name})>[^]*?</\\1>`), '');
const property = (name: string, value: string | number) => `<r1:${name}>${value}</r1:${name}>`;
const CHANNEL = /<r0:AudioChannelLabelSubDescriptor>[\s\S]*?<\/r0:AudioChannelLabelSubDescriptor>/g;
const swapChannels: Edit = (xml) => {
  const channels = [...(xml.match(CHANNEL) ?? [])];
  return xml.replace(CHANNEL, () => channels.pop() ?? '');
};

const edited = (edit: Edit, options: ImfOptions = {}) =>
  verify(
    buildImf({ frames: 2, ...options })
      .edit('cpl.xml', edit)
      .reseal().dir,
  );

describe('a difference', () => {
  test('names the property, both values and the line, once however many resources play the file', async () => {
    const imp = buildImf({ resources: 3 }).edit('cpl.xml', set('StoredWidth', '1234')).reseal();
    const report = await verify(imp.dir);
    const line =
      imp
        .text('cpl.xml')
        .split('\n')
        .findIndex((text) => text.includes('>1234<')) + 1;
    expect(codes(report)).toEqual([CODE]);
    expect(finding(report, CODE)).toMatchObject({
      severity: 'error',
      file: 'cpl.xml',
      line,
      assetId: imp.id('picture_r1.mxf'),
      expected: 1234,
      actual: 1920,
      message: expect.stringMatching(/StoredWidth.*1234.*picture_r1.mxf.*1920/),
    });
  });

  test.each<[string, Edit]>([
    ['SampleRate', set('SampleRate', '25/1')],
    ['FrameLayout', set('FrameLayout', 'SeparateFields')],
    ['ContainerFormat', set('ContainerFormat', 'urn:smpte:ul:060e2b34.0401010d.0d010301.020c0200')],
    ['PixelLayout', set('Code', 'CompBlue')],
    ['Xsiz of JPEG2000SubDescriptor', set('Xsiz', '2048')],
    ['PictureComponentSizing', set('XRSiz', '2')],
    ['CodingStyleDefault', set('CodingStyleDefault', '00')],
    ['MCATagName of AudioChannelLabelSubDescriptor chR', (xml) => swapChannels(xml).replace('>Right<', '>Wrong<')],
    ['MCALinkID', set('MCALinkID', OTHER)],
    ['ActiveWidth', add('RGBADescriptor', property('ActiveWidth', 1440))],
    ['CDCIDescriptor', (xml) => xml.replaceAll('RGBADescriptor', 'CDCIDescriptor')],
    [
      'StereoscopicPictureSubDescriptor',
      (xml) => xml.replace('<r1:SubDescriptors>', '$&<r0:StereoscopicPictureSubDescriptor/>'),
    ],
  ])('in %s', async (words, edit) => {
    expect(finding(await edited(edit), CODE)).toMatchObject({
      severity: 'error',
      message: expect.stringContaining(words),
    });
  });

  test.each<[string, Edit]>([
    ['EssenceLength', set('EssenceLength', '99')],
    ['leaves out ImageAspectRatio', drop('ImageAspectRatio')],
    ['leaves out AudioChannelLabelSubDescriptor chL', drop('AudioChannelLabelSubDescriptor')],
  ])('is only a warning: %s', async (words, edit) => {
    expect(finding(await edited(edit), CODE)).toMatchObject({
      severity: 'warning',
      message: expect.stringContaining(words),
    });
  });

  test('late in a long value is shown', async () => {
    const report = await edited((xml) => xml.replace('</r1:QuantizationDefault>', 'beef$&'));
    expect(finding(report, CODE).message).toContain('beef');
  });

  test('is found by a quick run, but not blamed on the playlist when the file is a bad copy', async () => {
    const imp = buildImf().edit('cpl.xml', set('StoredWidth', '1234')).reseal();
    expect(codes(await verify(imp.dir, { quick: true }))).toEqual([CODE]);
    imp.flip('picture_r1.mxf', imp.frame('picture_r1.mxf', 3).valueOffset + 900);
    expect(codes(await verify(imp.dir))).toEqual(['file.hash']);
  });
});

describe('no difference', () => {
  test.each<[string, Edit]>([
    ['a rational in other terms', set('SampleRate', '48 2')],
    ['an enumeration as a number', set('FrameLayout', '0')],
    ['a padded number', set('StoredWidth', ' +01920\n')],
    [
      'labels in capitals, of another version',
      (xml) => xml.replace(/060e2b34\.040101..(\.[^<]*)/g, (_, rest) => `060E2B34.0401017F${rest.toUpperCase()}`),
    ],
    ['other InstanceIDs', (xml) => xml.replace(/(?<=<r1:InstanceID>)[^<]*/g, OTHER)],
    ['sub-descriptors in another order', swapChannels],
    [
      'a layout without its padding',
      (xml) => xml.replace(/<r2:RGBAComponent>\s*<r2:Code>CompNull[\s\S]*?<\/r2:RGBAComponent>/g, ''),
    ],
    ['a string with its null', (xml) => xml.replace('>Left<', () => '>Left$#x0;<')],
    [
      'defaults written out',
      add(
        'RGBADescriptor',
        property('ActiveWidth', 1920) + property('ActiveXOffset', 0) + property('AlphaMaxRef', 255),
      ),
    ],
  ])('%s', async (_, edit) => {
    expect(findings(await edited(edit), CODE)).toEqual([]);
  });

  test('one descriptor stands for two files of different lengths', async () => {
    const share: Edit = (xml) => {
      const [picture = '', sound = '', ...later] = xml.match(/(?<=<SourceEncoding>)[^<]*/g) ?? [];
      const unused = new RegExp(`<EssenceDescriptor>\\s*<Id>(${later.join('|')})[^]*?</EssenceDescriptor>`, 'g');
      return xml
        .replace(unused, '')
        .replace(later[0] ?? '', picture)
        .replace(later[1] ?? '', sound);
    };
    expect(codes(await edited(share, { frames: [2, 3] }))).toEqual([]);
    const wider = await edited(share, {
      frames: [2, 3],
      picture: (segment) => ({ height: segment === 2 ? 800 : 1080 }),
    });
    expect(findings(wider, CODE)).toContainEqual(expect.objectContaining({ expected: 1080, actual: 800 }));
  });
});

test.each<[string, Edit]>([
  ['1 descriptor property', add('RGBADescriptor', property('Sparkle', 7))],
  ['PictureCompression', set('PictureCompression', 'SomeSymbol')],
  ['FutureSubDescriptor', (xml) => xml.replace('<r1:SubDescriptors>', '$&<r0:FutureSubDescriptor/>')],
  ['no RegXML', drop('RGBADescriptor')],
])('what cannot be decoded is said not to be compared: %s', async (words, edit) => {
  const found = finding(await edited(edit), CODE);
  expect(found).toMatchObject({ severity: 'info', message: expect.stringContaining(words) });
  expect(found.message).toContain('not compared');
});

test.each([
  ['Boolean', 'Locked', 'True', '1', 'False'],
  ['Rational', 'SampleRate', '24', '48/2', '24/0'],
  ['ScanningDirection', 'ScanningDirection', 'ScanningDirection_RightToLeftTopToBottom', 'rightToLeftTopToBottom', '0'],
  ['Bytes', 'QuantizationDefault', '22AB', '0x22 ab', '22ab00'],
  ['UTF8', 'RFC5646SpokenLanguage', 'en-GB', 'EN-gb', 'en'],
  ['UTF16', 'MCATitle', 'Caf\u00e9  Noir', 'Cafe\u0301 Noir', 'caf\u00e9 noir'],
  ['Int32[]', 'VideoLineMap', '42 0', '42, 00', '0 42'],
  [
    'AUID',
    'Codec',
    'urn:smpte:ul:060e2b34.04010107.0d010301.020c0100',
    'urn:uuid:0d010301-020c-0100-060e-2b3404010101',
    OTHER,
  ],
] as const)('%s %s: %s is %s but not %s', (type, name, first, same, other) => {
  const [a, b, c] = [first, same, other].map((text) => canonicalize(type, { name, text, children: [] }));
  expect([a, b, c]).not.toContain(undefined);
  expect(b).toBe(a);
  expect(c).not.toBe(a);
});

describe.skipIf(!existsSync(PHOTON))('real packages (skipped without ../shared/corpus)', () => {
  test.each(['app5', 'htj2k', 'isxd', 'meridian', 'sadm', 'timed-text'])(
    '%s agrees in every property',
    async (name) => {
      const report = await verify(PHOTON + name, { quick: true });
      expect(report.packages[0]?.assets.some(({ track }) => track)).toBe(true);
      expect(findings(report, CODE)).toEqual([]);
    },
  );
});

test('too much to compare is a limit, and not a pass', async () => {
  const share: Edit = (xml) => {
    const [picture = ''] = xml.match(/(?<=<SourceEncoding>)[^<]*/) ?? [];
    const huge = add('RGBADescriptor', '<r1:Sparkle/>'.repeat(110_000));
    return huge(xml).replace(/(?<=<SourceEncoding>)[^<]*/g, picture);
  };
  const report = await edited(share, { segments: 30, sound: false });
  expect(finding(report, 'limit.exceeded').message).toContain('not compared');
});

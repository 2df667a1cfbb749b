import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { buildDcp, buildTrack, codes, Folder, finding, hex, makeFont, makePng } from '../../support/builder/vitest.js';
import { reelcheck } from '../../support/command.js';
import { at, cases, cue, judge, line, playable, text } from '../playable.js';

const FILE = 'subtitle_r1.mxf';
const LOOSE = 'subtitle_r1/subtitle.xml';
const subs =
  (cues, edits, more, ...playlist) =>
  () =>
    playable({ subtitles: text(cues, edits, more) }, ...playlist);
const captions =
  (...cues) =>
  () =>
    playable({ captions: text(cues) });
const header = (...edits) => subs(undefined, edits);
const interop =
  (cues = [cue('00:00:04:000', '00:00:05:000')], edits = [], more = {}, ...playlist) =>
  () =>
    playable({ standard: 'interop', subtitles: text(cues, edits, more) }, ...playlist);
const shown = (...parts) => subs([cue(96, 120, ...parts)]);
const image = '<Image>IMAGE</Image>';
const resource = (index, data) => ({ editResources: (all) => all.with(index, { ...all[index], data }) });
const font = (data, ...parts) => subs([cue(96, 120, ...parts)], [], resource(0, data));
const lines = (count, align = 'top') => Array.from({ length: count }, (_, i) => line('A', 10 + i, align));

describe('structure', () =>
  cases([
    ['as it should be', subs()],
    ['Interop as it should be', interop()],
    ...['2007', '2014'].map((year) => [`the edition of ${year}`, header(['2010', year])]),
    ['an unknown edition', header(['2010', '2011']), 'subtitle.schema', 'WEE'],
    ['an unknown root', header([/SubtitleReel/g, 'Subtitles']), 'subtitle.schema', 'WEE'],
    ['Interop in a namespace', interop(undefined, [['<DCSubtitle', '$& xmlns="urn:x"']]), 'subtitle.schema', 'WEW'],
    [
      'no IssueDate, and so no other rule',
      subs([cue(96, 900)], [[/<IssueDate>.*/, '']]),
      'subtitle.schema',
      'WEE',
      { message: /no IssueDate/ },
    ],
    ['no MovieTitle', interop(undefined, [[/<MovieTitle>.*/, '']]), 'subtitle.schema', 'WEW', { file: LOOSE }],
    ['a TimeCodeRate of 0', header(['Rate>24<', 'Rate>0<']), 'subtitle.schema', 'WEE'],
    ['no TimeOut', header([/ TimeOut=".*?"/, '']), 'subtitle.schema', 'WEE'],
    [
      'the header out of order',
      header([/(<Language>.*)(\s*<EditRate>.*)/, '$2$1']),
      'subtitle.schema',
      'WEE',
      { message: /must come before EditRate/ },
    ],
    ['a cue with nothing in it', shown(''), 'subtitle.schema', 'WEE'],
    ['an unknown alignment', shown(line('A', 10, 'middle')), 'subtitle.schema', 'WEE'],
    ['a position of 101', shown(line('A', 101)), 'subtitle.schema', 'WEE'],
    ['a position of 100', shown(line('A', '100.0'))],
    ['a position with a comma', shown(line('A', '8,5')), 'subtitle.schema', 'WEE'],
    ["Interop's spelling", header(['Valign', 'VAlign']), 'subtitle.schema', 'WEE'],
    ["Interop's spelling of a font's Id", header(['<Font ID', '<Font Id']), 'subtitle.schema', 'WEE'],
    ['a position of -101, and no other finding', shown(line('A', -101)), 'subtitle.schema', 'WEE'],
    [
      'captions at two positions that are no numbers',
      captions(cue(96, 120, line('a'.repeat(20), '9,5'), line('b'.repeat(20), '4,5'))),
      'subtitle.schema',
      'WEE',
    ],
    ['a position of a million digits', shown(line('A', `${'1'.repeat(1e6)}x`)), 'subtitle.schema', 'WEE'],
    ['text inside a Font', shown(`<Font Italic="yes">${line('A')}</Font>`)],
    ['an Id with no urn:uuid:', header(['<Id>urn:uuid:', '<Id>']), 'xml.form', 'WWW'],
    ['no cue', header([/<Font .*<\/Font>/s, '']), 'subtitle.empty', 'WWW'],
    ['a blank cue, early and short', subs([cue(1, 8, '<Text/>')]), 'subtitle.empty', 'iii'],
    [
      'the number of another reel',
      header(['<Language>', '<ReelNumber>2</ReelNumber>$&']),
      'subtitle.reel-number',
      'iii',
    ],
    ['the number of its reel', header(['<Language>', '<ReelNumber>1</ReelNumber>$&'])],
  ]));

const anHourOn = [cue(86_400 + 96, 86_400 + 120)];
const range = (entry, duration) => [/(<MainSubtitle>.*?EntryPoint>)0(.*?<Duration>)144/s, `$1${entry}$2${duration}`];
const twoReels = (first, second) => () =>
  playable({ reels: 2, subtitles: (reel) => text([reel === 1 ? first : second]) });

describe('timing', () =>
  cases([
    ['unit 24 at 24', subs([cue(96, '00:00:05:24')]), 'subtitle.time', 'WEE'],
    ['a unit of three digits', subs([cue(96, '00:00:05:023')])],
    ['minute 60', subs([cue(96, '00:60:00:00')]), 'subtitle.time', 'WEE'],
    ['a cue of no length', subs([cue(96, 96)]), 'subtitle.time', 'WEE'],
    ['a fade that cannot be read', header(['TimeIn', 'FadeUpTime="20" $&']), 'subtitle.time', 'WEE'],
    ['a fade as long as its cue', header(['TimeIn', `FadeUpTime="${at(24)}" $&`])],
    ['a longer fade', header(['TimeIn', `FadeDownTime="${at(25)}" $&`]), 'subtitle.time', 'iii'],
    [
      'tick 249, a decimal and a fade in ticks',
      interop([cue('00:00:04:249', '00:00:05.9')], [['TimeIn', 'FadeUpTime="20" $&']]),
    ],
    ['tick 250', interop([cue('00:00:04:000', '00:00:04:250')]), 'subtitle.time', 'WEW'],

    ['a cue that ends with its reel', subs([cue(96, 144)])],
    [
      'cues that end after it',
      subs([cue(96, 110 + 1), cue(120, 145, line('Too'), line('late', 4)), cue(200, 220)]),
      'subtitle.outside-reel',
      'WEE',
      {
        file: FILE,
        editUnit: 120,
        message: /^Cue 2 \("Too \/ late"\) at 00:00:05:00 ends 1 frame after.* 1 more cue/,
        cue: { number: '2', text: 'Too\nlate', timeIn: '00:00:05:00', timeOut: '00:00:06:01' },
        playback: [expect.objectContaining({ reel: 1, timecode: '00:00:05:00' })],
      },
    ],
    ['Interop ticks that round down to the end', interop([cue('00:00:05:000', '00:00:06:010')])],
    [
      'Interop ticks that pass it',
      interop([cue('00:00:05:000', '00:00:06:011')]),
      'subtitle.outside-reel',
      'WEW',
      { line: 8 },
    ],
    [
      'Interop with an IntrinsicDuration that is too small',
      interop(undefined, [], {}, [/(<MainSubtitle>.*?IntrinsicDuration>)144/s, '$124']),
    ],
    ['counted from one hour', subs(anHourOn, [['00:00:00:00', '01:00:00:00']]), 'subtitle.start-time', '--E'],
    ['from one hour, with no StartTime', subs(anHourOn, [[/<StartTime>.*/, '']]), 'subtitle.start-time', '--E'],
    ['from zero, with no StartTime', header([/<StartTime>.*/, '']), 'subtitle.start-time', '--E'],
    ['from one hour, with a StartTime of zero', subs(anHourOn), 'subtitle.outside-reel', 'WEE'],
    ['a StartTime that cannot be read', header(['00:00:00:00', '0']), 'subtitle.time', 'WEE'],
    ['made for 25, and so not timed', subs([cue(96, 900)], [['>24 1<', '>25 1<']]), 'subtitle.rate', 'WEE'],
    ['counted in 25', header(['Rate>24<', 'Rate>25<']), 'subtitle.rate', 'WEE'],
    [
      'at 48, with unit 47',
      () => playable({ editRate: [48, 1], frames: 288, subtitles: text([cue('00:00:04:00', '00:00:05:47')]) }),
    ],
    [
      'at 48, a frame early',
      () => playable({ editRate: [48, 1], frames: 288, subtitles: text([cue('00:00:03:47', '00:00:05:47')]) }),
      'subtitle.early',
      '--W',
    ],
    ['in 3D', () => playable({ stereo: true, subtitles: text([cue(96, 144, '<Text Zposition="-2.5">A</Text>')]) })],
    [
      'no EntryPoint',
      subs(undefined, [], {}, [/(<MainSubtitle>.*?)<EntryPoint>.*?<\/EntryPoint>/s, '$1']),
      'subtitle.entry-point',
      '--E',
      { file: 'cpl.xml' },
    ],

    ['a first cue at 95', subs([cue(95, 120)]), 'subtitle.early', '--W'],
    ['a cue at the start of reel 2', twoReels(cue(96, 120), cue(0, 20))],
    ['15 frames, and a gap of 2', subs([cue(96, 111), cue(113, 130)])],
    ['14 frames', subs([cue(96, 110)]), 'subtitle.pace', '--W'],
    ['a gap of 1', subs([cue(112, 130), cue(96, 111)]), 'subtitle.pace', '--W', { editUnit: 96 }],
    ['a gap of 0', subs([cue(96, 111), cue(111, 130)]), 'subtitle.pace', '--W'],
    ['an overlap', subs([cue(96, 112), cue(111, 130, line('B', 20))])],
    ['a gap of 1 between reels', twoReels(cue(96, 143), cue(0, 20)), 'subtitle.pace', '--W', { file: FILE }],
    ['a cue that runs into the next reel', twoReels(cue(96, 150), cue(0, 20)), 'subtitle.outside-reel', 'WEE'],
    ['a gap of 2 between reels', twoReels(cue(96, 143), cue(1, 20))],
  ]));

test.each([
  ['is cut away by EntryPoint', cue(0, 24), 24, 96, []],
  ['is cut away by Duration', cue(120, 140), 24, 96, []],
  ['ends with the part that plays', cue(100, 120), 24, 96, []],
  ['is showing when that ends', cue(100, 121), 24, 96, ['subtitle.outside-reel']],
  ['starts before StartTime', cue(86_399, 86_420), 0, 96, ['subtitle.outside-reel']],
])('a cue that %s', async (name, one, entry, duration, expected) => {
  const edits = name.includes('StartTime') ? [['00:00:00:00', '01:00:00:00']] : [];
  expect(codes(await verify(subs([one], edits, {}, range(entry, duration))().dir))).toEqual(expected);
});

test('a cue is placed by StartTime and EntryPoint', async () => {
  const subtitles = text([cue('01:00:05:12', '01:00:06:00', line('A', 0))], [['00:00:00:00', '01:00:00:00']]);
  const report = await verify(playable({ subtitles, entryPoint: 24 }).dir, { spec: 'bv2.1' });
  expect(finding(report, 'subtitle.position')).toMatchObject({ editUnit: 132, playback: [{ position: 108 }] });
  expect(finding(report, 'subtitle.entry-point').message).toContain('EntryPoint is 24');
});

describe('layout', () =>
  cases([
    ['two cues at once', subs([cue(96, 130), cue(100, 130, line('B', 20))])],
    [
      'three cues at once',
      subs([cue(96, 130), cue(100, 130, line('B', 20)), cue(110, 140, line('C', 30))]),
      'subtitle.crowded',
      'WEE',
      { editUnit: 110 },
    ],
    [
      'three in Interop',
      interop([10, 20, 30].map((position) => cue('00:00:04:000', '00:00:05:000', line('A', position)))),
    ],
    ['6 Texts in one line', shown(...Array(6).fill(line('A')))],
    ['7 Texts', shown(...Array(7).fill(line('A'))), 'subtitle.crowded', 'WEE'],
    ['3 images', shown(image, image, image)],
    ['4 images', shown(image, image, image, image), 'subtitle.crowded', 'WEE'],
    ['text at the very bottom', shown('<Text Valign="bottom">A</Text>'), 'subtitle.position', 'WWW'],
    ['text above the top', shown(line('A', -1, 'top')), 'subtitle.position', 'WWW'],
    ['text just off the bottom, or below the centre', shown(line('A', 0.1), line('B', -20, 'center'))],
    ['an image at the very bottom', shown('<Image Valign="bottom">IMAGE</Image>')],
    ['3 lines', shown(...lines(3))],
    ['4 lines', shown(...lines(4)), 'subtitle.lines', '--W'],
    [
      '4 lines in two cues',
      subs([cue(96, 130, ...lines(2)), cue(110, 140, ...lines(2, 'bottom'))]),
      'subtitle.lines',
      '--W',
    ],
    ['52 characters, with ruby and space', shown(line(`\n  ${'a'.repeat(51)}<Ruby><Rb>b</Rb><Rt>ruby</Rt></Ruby> `))],
    ['53 characters', shown(line('a'.repeat(53))), 'subtitle.lines', '--i'],
    ['79 characters', shown(line('é'.repeat(79))), 'subtitle.lines', '--i'],
    [
      '80, in two Texts of one position',
      shown(line('a'.repeat(40)), line('b'.repeat(40), '10.0')),
      'subtitle.lines',
      '--W',
    ],

    [
      'a caption of 32 characters and 3 lines, at the edge',
      captions(cue(96, 120, line('♪'.repeat(32), 0, 'top'), ...lines(2))),
    ],
    ['a caption of 33', captions(cue(96, 120, line('a'.repeat(33)))), 'caption.lines', 'iiE'],
    ['a caption of 4 lines', captions(cue(96, 120, ...lines(4))), 'caption.lines', 'iiE'],
    [
      'caption lines that differ in alignment',
      captions(cue(96, 120, line('A', 10, 'top'), line('B'))),
      'caption.layout',
      'iiE',
    ],
    ['caption lines from the bottom up', captions(cue(96, 120, ...lines(2, 'bottom'))), 'caption.layout', 'iiE'],
    ['caption lines from the top down', captions(cue(96, 120, line('A', 20), line('B', 10)))],
    [
      'a caption with a curly quote, which its font lacks too',
      captions(cue(96, 120, line('It’s'))),
      'caption.charset',
      'iii',
      { message: /U\+2019/ },
    ],
  ]));

const cmap = (bytes) => makeFont({ tables: { cmap: hex(bytes) } });
const wide = makeFont({
  format: 12,
  ranges: [
    [0x20, 0x7e],
    [0x1f3b5, 0x1f3b6],
  ],
});
const threeSubtables = cmap(
  `0000 0003  0000 0003 0000001c  0003 000a 00000038  0003 0001 00000054
  000c 0000 0000001c 00000000 00000001 000000e9 000000e9 00000001
  000c 0000 0000001c 00000000 00000001 0001f3b5 0001f3b5 00000001  0063 0000`.replace(/\s/g, ''),
);
const secondFont = [/<LoadFont.*/, '$&$&'];

describe('fonts and images', () =>
  cases([
    ['no LoadFont', header([/<LoadFont.*/, '']), 'subtitle.font', 'WEE'],
    [
      'no LoadFont, and only images',
      subs(
        [cue(96, 120, image)],
        [
          [/<LoadFont.*/, ''],
          [' ID="text"', ''],
        ],
      ),
    ],
    ['two', header(secondFont), 'subtitle.font', 'WEE'],
    ['one with no ID', header([/ ID="text"/g, '']), 'subtitle.font', 'WEE'],
    [
      'a Font that was not loaded',
      shown(line('<Font ID="serif">A</Font>')),
      'subtitle.font',
      'WEE',
      { message: /"serif"/ },
    ],
    [
      'Interop with none',
      interop(undefined, [
        [/<LoadFont.*?(\/>|<\/LoadFont>)/s, ''],
        [' Id="text"', ''],
      ]),
    ],
    ['Interop with two', interop(undefined, [[/<LoadFont.*?(\/>|<\/LoadFont>)/s, '$&$&']]), 'subtitle.font', 'WEW'],
    ...[
      ['text', Buffer.from('This is not a font at all'), /not TrueType/],
      ['an image', makePng('x'), /PNG/],
      ['a web font', Buffer.concat([Buffer.from('wOF2'), makeFont()]), /WOFF/],
      ['cut short', makeFont().subarray(0, 2000), /cut short/],
      ['without a cmap', makeFont({ tables: { cmap: null } }), /no table of characters/],
      ['with a cmap of no subtables', cmap('00000000'), /damaged/],
      ['with a subtable beyond its cmap', cmap('0000 0001 0003 0001 7fffffff'), /damaged/],
      ['with 4 billion groups', cmap('0000 0001 0003 000a 0000000c 000c 0000 0000001c 00000000 ffffffff'), /damaged/],
    ].map(([name, data, message]) => [`a font that is ${name}`, font(data), 'subtitle.font', 'WEE', { message }]),
    [
      'a loose font that is cut short',
      interop(undefined, [], resource(0, makeFont().subarray(0, 900))),
      'subtitle.font',
      'WEW',
      { file: 'subtitle_r1/font.ttf' },
    ],

    [
      'characters that the font lacks',
      shown(line('<Font>cœur</Font> <Ruby><Rb>a</Rb><Rt>あ</Rt></Ruby>')),
      'subtitle.glyph',
      'WWW',
      { message: /"œ" \(U\+0153\) and "あ" \(U\+3042\)/ },
    ],
    ['in Interop', interop([cue('00:00:04:000', '00:00:05:000', line('€'))]), 'subtitle.glyph', 'WWW', { file: LOOSE }],
    [
      'when encrypted',
      () => playable({ encrypted: true, subtitles: text([cue(96, 120, line('€'))]) }),
      'subtitle.glyph',
      'WWW',
    ],
    ['characters that are not drawn', shown(line('a\u202b\u200d\u2009\ufe0f\u3000b'))],
    ['characters from two subtables, beside one of an unknown format', font(threeSubtables, line('é🎵'))],
    [
      'an image that is the font',
      subs([cue(96, 120, '<Image>FONT</Image>')], [[/(urn:uuid:[^<]*)(<\/LoadFont>.*)FONT/s, '$1$2$1']]),
      'subtitle.image',
      'WEE',
    ],
    ['a character above U+FFFF', font(wide, line('🎵'))],
    ['its neighbour', font(wide, line('🎷')), 'subtitle.glyph', 'WWW'],
    ['a font for Unicode platform 0', font(makeFont({ encoding: [0, 3] }), line('€')), 'subtitle.glyph', 'WWW'],
    [
      'a font of symbols',
      font(makeFont({ encoding: [3, 0] }), line('€')),
      'subtitle.glyph',
      'iii',
      { message: /not checked/ },
    ],

    ['an Interop font of 640 KiB', interop(undefined, [], resource(0, makeFont({ size: 655_360 })))],
    ['a byte more', interop(undefined, [], resource(0, makeFont({ size: 655_361 }))), 'subtitle.size', 'WEW'],
    ['a SMPTE font of 10 MiB', () => font(makeFont({ size: 10 * 2 ** 20 }))()],
    ['a byte more in SMPTE', () => font(makeFont({ size: 10 * 2 ** 20 + 1 }))(), 'subtitle.size', 'WEE'],
    [
      'a file of 116 MiB',
      () => subs(undefined, [], resource(1, Buffer.concat([makePng('x')], 116 * 2 ** 20)))(),
      'subtitle.size',
      'WEE',
    ],
    ['closed text over 256 KiB', captions(cue(96, 120), ' '.repeat(262_144)), 'subtitle.size', 'WWW'],
    ['open text as long', subs([cue(96, 120), ' '.repeat(262_144)])],

    ['an image the size of the picture', subs([cue(96, 120, image)], [], resource(1, makePng('x', 1998, 1080)))],
    ...[
      ['wider', makePng('x', 1999, 8), /1999x8/],
      ['taller', makePng('x', 8, 1081), /8x1081/],
      ['a JPEG', hex('ffd8ffe000104a464946000101'), /JPEG/],
      ['without IHDR', Buffer.from(makePng('x')).fill(0x41, 12, 16), /IHDR/],
      ['cut short', makePng('x').subarray(0, 60), /cut short/],
    ].map(([name, data, message]) => [
      `an image that is ${name}`,
      subs([cue(96, 120, image)], [], resource(1, data)),
      'subtitle.image',
      'WEE',
      { message, editUnit: 96 },
    ]),
    [
      'a loose image that is wider',
      interop([cue('00:00:04:000', '00:00:05:000', image)], [], resource(1, makePng('x', 4096, 8))),
      'subtitle.image',
      'WEW',
      { file: 'subtitle_r1/image.png', cue: { number: '1', timeIn: '00:00:04:000' } },
    ],
  ]));

const inPlaylist = (tag) => ['</MainSubtitle>', `<Language>${tag}</Language>$&`];
const languages =
  (...tags) =>
  () =>
    playable({ reels: 2, subtitles: (reel) => text(undefined, [['>en<', `>${tags[reel - 1]}<`]]) });

describe('language', () =>
  cases([
    ['a name for a tag', header(['>en<', '>English<']), 'subtitle.language', 'WWE'],
    ['three letters for two', header(['>en<', '>eng<']), 'subtitle.language', 'WWE', { message: /written en/ }],
    ['none', header([/<Language>.*/, '']), 'subtitle.language', '--E'],
    ["a region of the playlist's", subs(undefined, [['>en<', '>en-GB<']], {}, inPlaylist('en'))],
    ["not the playlist's", subs(undefined, [['>en<', '>fr<']], {}, inPlaylist('en')), 'subtitle.language', 'WWE'],
    ['another in reel 2', languages('fr', 'de'), 'subtitle.language', 'WWE', { file: 'subtitle_r2.mxf' }],
    ['a region in reel 2 only', languages('fr', 'fr-FR')],
    ['another script in reel 2', languages('zh-Hans', 'zh-Hant'), 'subtitle.language', 'WWE'],
    ['other capitals in reel 2', languages('fr-CA', 'FR-ca')],
    ['a name in Interop', interop(undefined, [['>en<', '>Klingon<']])],
  ]));

test('a file and its document with one Id', async () => {
  const { id } = (await inspect(subs()().path(FILE))).subtitle;
  const dcp = subs(undefined, [], { id })();
  expect([await judge(dcp), await judge(dcp, 'bv2.1')]).toEqual([
    ['info subtitle.asset-id'],
    ['error subtitle.asset-id'],
  ]);
});

describe('what is read', () => {
  const faulty = { subtitles: text([cue(96, 145, line('€'), image)], [], resource(1, makePng('x', 4096, 8))) };
  const ALL = ['subtitle.glyph', 'subtitle.image', 'subtitle.outside-reel'];

  test('a quick check reads documents, fonts and images, and does not hash the file', async () => {
    const report = await verify(playable(faulty).dir, { quick: true });
    expect(codes(report)).toEqual(ALL);
    expect(report.packages[0].assets.find(({ path }) => path === FILE).hash).toBeNull();
  });

  test('encrypted text needs its key, and a rule set says so', async () => {
    const dcp = playable({ ...faulty, encrypted: true });
    expect(codes(await verify(dcp.dir, { keys: dcp.keysFile() }))).toEqual(ALL);
    expect(codes(await verify(dcp.dir))).toEqual([]);
    const report = await verify(dcp.dir, { spec: 'cinema' });
    expect(report.verdict).toBe('pass');
    expect(finding(report, 'spec.unchecked').message).toMatch(/picture_r1.mxf and subtitle_r1.mxf .* no key/);
  });

  test('a journal repeats the findings, and does not hold the decrypted text', async () => {
    const dcp = playable({ ...faulty, encrypted: true });
    const options = { keys: dcp.keysFile(), journal: new Folder().path('journal') };
    await verify(dcp.dir, options);
    const again = await verify(dcp.dir, options);
    expect([codes(again), again.packages[0].coverage.fromJournal]).toEqual([ALL, 3]);
    const [, document] = /"document":"(.*?)"/.exec(readFileSync(options.journal, 'utf8'));
    expect(Buffer.from(document, 'base64').toString()).not.toContain('Subtitle');
  });

  test('a journal keeps the facts of loose fonts', async () => {
    const dcp = interop([cue('00:00:04:000', '00:00:05:000', line('€'))])();
    const options = { journal: new Folder().path('journal') };
    for (let run = 0; run < 2; run++) expect(codes(await verify(dcp.dir, options))).toEqual(['subtitle.glyph']);
  });

  test('a font that fails its hash says nothing of glyphs', async () => {
    const dcp = interop([cue('00:00:04:000', '00:00:05:000', line('€'))])();
    expect(await judge(dcp.flip('subtitle_r1/font.ttf', 1), 'cinema')).toEqual(['error file.hash']);
  });

  test('a reel that fails its hash gets no other reel blamed', async () => {
    const dcp = languages('fr', 'fr')();
    dcp.patch(FILE, dcp.read(FILE).indexOf('>fr<'), Buffer.from('>de<'));
    expect(await judge(dcp, 'bv2.1', { ignore: 'essence.*' })).toEqual(['error file.hash']);
  });

  test('a file by itself is held to its own length', async () => {
    const { path } = buildTrack({ kind: 'timed-text', frames: 144, ...faulty.subtitles });
    expect(codes(await verify(path, { ignore: 'pkl.no-hash' }))).toEqual(['subtitle.glyph', 'subtitle.outside-reel']);
  });

  test('borrowed subtitles are judged in their original', async () => {
    const original = interop([cue('00:00:04:000', '00:00:05:000', line('€'))])();
    const version = buildDcp({ versionOf: original });
    version
      .edit('cpl.xml', '</AssetList>', `${/<MainSubtitle>.*<\/MainSubtitle>/s.exec(original.text('cpl.xml'))[0]}$&`)
      .reseal();
    expect(finding(await verify(version.dir, { ov: original.dir }), 'subtitle.glyph').package).toBe(original.dir);
  });

  test('a table of characters over the limit is not passed', async () => {
    const report = await verify(font(makeFont({ tables: { cmap: Buffer.alloc(8 * 2 ** 20 + 1) } }))().dir);
    expect([report.verdict, codes(report)]).toEqual(['incomplete', ['limit.exceeded']]);
  });
});

describe('inspect lists the cues', () => {
  const subtitles = text([cue(96, 120, line('Un <Font>deux</Font>'), line('trois', 4)), cue(122, 140, image)]);
  const first = { number: '1', timeIn: '00:00:04:00', timeOut: '00:00:05:00', text: 'Un deux\ntrois', images: [] };

  test('of a package and of a track file', async () => {
    const dcp = playable({ subtitles });
    expect((await inspect(dcp.dir)).packages[0].assets.find(({ path }) => path === FILE).subtitle.cues[0]).toEqual(
      first,
    );
    expect((await inspect(dcp.path(FILE), { quick: true })).subtitle.cues).toHaveLength(2);
    for (const args of [[dcp.dir], [dcp.path(FILE)], [dcp.path(FILE), '-f', 'html'], [dcp.dir, '-f', 'html']])
      expect((await reelcheck('inspect', ...args)).stdout).toContain('Un deux / trois');
  });

  test('of an encrypted file, with its key', async () => {
    const dcp = playable({ subtitles, encrypted: true });
    expect((await inspect(dcp.path(FILE))).subtitle).toBeUndefined();
    expect((await inspect(dcp.path(FILE), dcp.kdmFiles())).subtitle.cues[0]).toEqual(first);
    await expect(inspect(dcp.dir, { keys: dcp.keysFile() })).rejects.toThrow('only for one MXF file');
  });
});

const REAL_FONT = '/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf';

test.for(['of the builder', 'of the system'])(
  'fontconfig agrees on the characters of a font %s',
  async (name, { skip }) => {
    skip(
      !existsSync(REAL_FONT) || Boolean(spawnSync('fc-query', ['-V']).error),
      'fontconfig or DejaVu Sans is not installed',
    );
    const data = name.endsWith('system') ? readFileSync(REAL_FONT) : makeFont();
    const charset = spawnSync('fc-query', ['-f', '%{charset}', new Folder().write('font', data).path('font')], {
      encoding: 'utf8',
    }).stdout;
    const ranges = charset.split(' ').map((each) => each.split('-').map((end) => Number.parseInt(end, 16)));
    const has = (each) => ranges.some(([from, to = from]) => each.codePointAt(0) >= from && each.codePointAt(0) <= to);
    const sample = [...'Aéœßıй€♪אبกあ中한😀𐌰🎵'];
    const { message } = finding(await verify(font(data, line(sample.join('')))().dir), 'subtitle.glyph');
    expect(sample.filter((each) => message.includes(`"${each}" (`))).toEqual(sample.filter((each) => !has(each)));
  },
);

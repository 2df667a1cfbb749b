// Packages made to hang a checker or run it out of memory. The tests want the right finding; the benchmark times them.
import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { membersOf, swollen, writeZip } from './archives.js';
import { type BuiltPackage, buildDcp, hex, klv, makeFont, seededId, uint } from './builder/index.js';

export interface Hostile {
  name: string;
  /** One of the findings, with `file.size` and `file.hash` ignored. */
  code: string;
  /** The rule set that makes it an error, if it is only a warning. */
  spec?: string;
  build(dir?: string): BuiltPackage;
}

const PICTURE = 'picture_r1.mxf';
const MIB = 2 ** 20;
const FILL = '060e2b34010101020301021001000000';
const DARK_SET = '060e2b34025301010e01010101010100';
const empty = (key) => Buffer.concat([hex(key), Buffer.from([0])]);

/** Writes `unit` many times at an offset of a file, without holding the result. */
function insert(dcp: BuiltPackage, file: string, offset: number, unit: Buffer, times: number): BuiltPackage {
  const original = dcp.read(file);
  const each = Math.ceil(MIB / unit.length);
  const chunk = Buffer.alloc(each * unit.length, unit);
  const fd = openSync(dcp.path(file), 'w');
  writeSync(fd, original.subarray(0, offset));
  for (let left = times; left > 0; left -= each) writeSync(fd, chunk.subarray(0, Math.min(left, each) * unit.length));
  writeSync(fd, original.subarray(offset));
  closeSync(fd);
  return dcp;
}

const beforeFrame =
  (file, unit, times, options = {}) =>
  (dir) => {
    const dcp = buildDcp({ dir, ...options });
    const frame = dcp.frame(file, 3);
    return insert(dcp, file, frame.offset, unit(frame, dcp), times);
  };

const inHeader = (unit, times) => (dir) => {
  const dcp = buildDcp({ dir });
  return insert(dcp, PICTURE, dcp.packets(PICTURE)[3].offset, unit, times);
};

const inCpl = (unit, times) => (dir) => {
  const dcp = buildDcp({ dir });
  return insert(dcp, 'cpl.xml', dcp.read('cpl.xml').indexOf('<ReelList>'), Buffer.from(unit), times);
};

const patched = (where, bytes) => (dir) => {
  const dcp = buildDcp({ dir });
  return dcp.patch(PICTURE, where(dcp), bytes);
};

const withText = (subtitles) => (dir) => buildDcp({ dir, subtitles });
const withCues = (unit, times) =>
  withText({ editDocument: (xml) => xml.replace('<Font>', () => `<Font>${unit.repeat(times)}`) });
const withResource = (index, make) =>
  withText({ editResources: (all) => all.with(index, { ...all[index], data: make(all[index].data) }) });
const CUE = '<Subtitle TimeIn="00:00:00:02" TimeOut="00:00:00:20"><Text>€</Text></Subtitle>';
const EMPTY_CHUNK = hex('00000000 49444154 00000000');

function entityBomb(dir) {
  const entities = Array.from({ length: 12 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`);
  return buildDcp({ dir })
    .edit('cpl.xml', '?>', `?><!DOCTYPE c [<!ENTITY e0 "ha">${entities.join('')}]>`)
    .edit('cpl.xml', '<ContentTitleText>', '<ContentTitleText>&e12;');
}

function manyAssets(dir) {
  const asset = (_, i) =>
    `<Asset><Id>${seededId(`${i}`)}</Id><ChunkList><Chunk><Path>${i}</Path></Chunk></ChunkList></Asset>`;
  return buildDcp({ dir }).edit(
    'ASSETMAP.xml',
    '<AssetList>',
    `<AssetList>${Array.from({ length: 100_001 }, asset).join('')}`,
  );
}

/** The content storage lists the Preface, which refers to it, as its first package. */
function circle(dir) {
  const dcp = buildDcp({ dir });
  const bytes = dcp.read(PICTURE);
  const set = (end) => dcp.packets(PICTURE).find(({ key }) => key.endsWith(end));
  const preface = bytes.indexOf(hex('3c0a0010'), set('2f00').valueOffset) + 4;
  return dcp.patch(
    PICTURE,
    bytes.indexOf(hex('19010028'), set('1800').valueOffset) + 12,
    bytes.subarray(preface, preface + 16),
  );
}

function deepFolders(dir) {
  const dcp = buildDcp({ dir });
  mkdirSync(dcp.path('d/'.repeat(40)), { recursive: true });
  return dcp.rename(PICTURE, `${'d/'.repeat(40)}p.mxf`).edit('ASSETMAP.xml', PICTURE, `${'d/'.repeat(40)}p.mxf`);
}

/** Leaves in the package's folder only a zip file of it, in which these members are added or replaced. */
const zipped = (change) => (dir) => {
  const dcp = buildDcp({ dir });
  const [own, changed] = [membersOf(dcp, ''), change(dcp)];
  const names = new Set(changed.map(({ name }) => name));
  for (const { name } of own) dcp.delete(name);
  return dcp.write('film.zip', writeZip([...changed, ...own.filter(({ name }) => !names.has(name))]));
};

const numbered = (count, member) => Array.from({ length: count }, (_, i) => ({ ...member, name: `${i}.bin` }));

const entryArray = (dcp) => dcp.read(PICTURE).indexOf(hex('3f0a'), dcp.indexSegments(PICTURE)[0].valueOffset + 20) + 4;
const sameKey = ({ key }) => empty(key);
const wholePacket = ({ offset, end }, dcp) => dcp.read(PICTURE).subarray(offset, end);

/** Whether a finding leaves the verdict at `incomplete`. */
export const isUnchecked = (code: string): boolean => code === 'limit.exceeded' || code === 'file.unreadable';

export const HOSTILE: Hostile[] = [
  { name: 'XML of 65 MiB', code: 'limit.exceeded', build: inCpl(' ', 65 * MIB) },
  { name: 'XML of 15 million elements', code: 'limit.exceeded', build: inCpl('<a/>', 15e6) },
  { name: 'XML 300 deep', code: 'limit.exceeded', build: inCpl(`${'<a>'.repeat(300)}${'</a>'.repeat(300)}`, 1) },
  { name: 'an entity bomb', code: 'xml.malformed', build: entityBomb },
  { name: '100,001 assets', code: 'limit.exceeded', build: manyAssets },
  { name: 'folders 40 deep', code: 'limit.exceeded', build: deepFolders },
  {
    name: 'a zip bomb of 20 GB as the picture',
    code: 'limit.exceeded',
    build: zipped(() => [swollen(PICTURE, 20_000)]),
  },
  {
    name: 'a zip bomb of 20 GB after the picture',
    code: 'limit.exceeded',
    build: zipped((dcp) => [swollen(PICTURE, 20_000, dcp.read(PICTURE))]),
  },
  {
    name: 'a zip bomb of 20 GB that claims 40 MB',
    code: 'file.unreadable',
    build: zipped(() => [{ ...swollen(PICTURE, 20_000), size: 40e6 }]),
  },
  {
    name: 'a zip bomb of 1,000 files that share their bytes',
    code: 'limit.exceeded',
    build: zipped(() => [swollen('first', 1000), ...numbered(1000, { ...swollen('', 1000), offset: 0 })]),
  },
  { name: 'a zip of 100,001 files', code: 'limit.exceeded', build: zipped(() => numbered(100_001, {})) },
  { name: 'subtitles of 65 MiB', code: 'limit.exceeded', build: withCues(' ', 65 * MIB) },
  { name: '300,000 cues', code: 'limit.exceeded', build: withCues(CUE, 300_000) },
  { name: '100,000 cues at once', code: 'subtitle.crowded', spec: 'cinema', build: withCues(CUE, 100_000) },
  {
    name: 'a font with a cmap of 200 MB',
    code: 'limit.exceeded',
    build: withResource(0, () => makeFont({ tables: { cmap: Buffer.alloc(200e6) } })),
  },
  {
    name: 'an image of 10 million chunks',
    code: 'subtitle.image',
    spec: 'cinema',
    build: withResource(1, (png) => Buffer.concat([png.subarray(0, 33), Buffer.alloc(120e6, EMPTY_CHUNK)])),
  },
  { name: 'header metadata of 66 MiB', code: 'limit.exceeded', build: inHeader(klv(DARK_SET, Buffer.alloc(MIB)), 66) },
  { name: '5 million empty header sets', code: 'limit.exceeded', build: inHeader(empty(DARK_SET), 5e6) },
  { name: 'header sets in a circle', code: 'mxf.malformed', build: circle },
  { name: '20 million and one edit units', code: 'limit.exceeded', build: beforeFrame(PICTURE, sameKey, 20e6) },
  {
    name: '5 million empty sound frames',
    code: 'essence.frame-size',
    build: beforeFrame('sound_r1.mxf', sameKey, 5e6),
  },
  {
    name: '5 million empty triplets',
    code: 'mxf.malformed',
    build: beforeFrame(PICTURE, sameKey, 5e6, { encrypted: true, signed: false }),
  },
  { name: '10 million empty fill packets', code: 'mxf.index', build: beforeFrame(PICTURE, () => empty(FILL), 10e6) },
  {
    name: 'a million partitions',
    code: 'limit.exceeded',
    build: beforeFrame(PICTURE, (_, dcp) => wholePacket(dcp.partitions(PICTURE)[1], dcp), 1e6),
  },
  {
    name: '5 million breaks in the chain',
    code: 'mxf.malformed',
    build: beforeFrame(PICTURE, ({ key }) => Buffer.concat([empty(key), hex('00')]), 5e6),
  },
  { name: '200 MB of zeroes for essence', code: 'mxf.malformed', build: beforeFrame(PICTURE, () => hex('00'), 200e6) },
  {
    name: '200 MB of the first bytes of a key',
    code: 'mxf.malformed',
    build: beforeFrame(PICTURE, () => hex('060e2b34'), 50e6),
  },
  {
    name: 'a length of 2^63',
    code: 'mxf.malformed',
    build: patched((dcp) => dcp.frame(PICTURE, 3).offset + 16, hex('888000000000000000')),
  },
  { name: 'an index of 4 billion entries', code: 'mxf.index', build: patched(entryArray, uint(2 ** 32 - 1, 4)) },
  {
    name: 'a primer of 4 billion tags',
    code: 'mxf.malformed',
    build: patched((dcp) => dcp.packets(PICTURE)[1].valueOffset, uint(2 ** 32 - 1, 4)),
  },
];

// Each target makes one input from a `Random`, gives it to a reader, and throws if the reader breaks a promise.

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { constants, deflateRawSync } from 'node:zlib';
import { importPrivateKey } from '#platform';
import { KlvParser } from '../../klv/index.js';
import { readFingerprint } from '../../src/fingerprint/codec.js';
import { decode, encode } from '../../src/fingerprint/container.js';
import { diff, fingerprint, ReelcheckError } from '../../src/index.js';
import { readKdm } from '../../src/keys/kdm.js';
import { openKdm } from '../../src/keys/open-kdm.js';
import { createLocalScanner } from '../../src/node/threads/local-scanner.js';
import { NEEDED_ANALYSERS } from '../../src/rules/index.js';
import { checkKdmAlone, summarizeKdm } from '../../src/rules/security/kdm.js';
import { checkTrackFile } from '../../src/rules/track-file/index.js';
import { ProgressMeter } from '../../src/scan/run.js';
import { runScan } from '../../src/scan/scan.js';
import { withArchives } from '../../src/storage/archive/index.js';
import { createMemorySource } from '../../src/storage/source.js';
import { searchLocations, verifyPackages } from '../../src/verify/index.js';
import { parseVenueRules, RULE_SET_NAMES, toBuiltInSpec } from '../../src/verify/specs.js';
import { summarizeTrack } from '../../src/verify/summary.js';
import { membersOf, sealTarHeader, writeTar, writeZip } from '../support/archives.js';
import { buildDcp, buildImf, buildTrack, Folder, makeFont, makeKey } from '../support/builder/index.js';
import { mutateBytes, mutateJson, mutateMxf, mutateXml } from './mutate.js';
import type { Random } from './random.js';

export type Target = (random: Random) => Promise<void>;

const SMALL = { frameSize: 1000, channels: 1, sampleRate: 2400, headerSize: 6000 };
const KEY = makeKey('fuzz', 'MDIK');
/** Every rule set is on, so that each message is made. */
const SPECS = RULE_SET_NAMES.map(toBuiltInSpec);

function tracks() {
  const kinds = [
    {},
    { standard: 'interop', key: KEY },
    { kind: 'stereo', key: KEY, plaintextOffset: 20 },
    { kind: 'sound' },
    { kind: 'sound', key: KEY },
    { kind: 'aux', indexEvery: 2, partitionEvery: 2 },
    { kind: 'atmos', openHeader: true },
    { kind: 'timed-text' },
    { kind: 'timed-text', key: KEY },
    { standard: 'imf', runIn: 40 },
    { standard: 'imf', kind: 'sound' },
  ] as const;
  return kinds.map((options) => {
    const { folder, file } = buildTrack({ ...SMALL, frames: 4, ...options });
    return { bytes: folder.read(file), packets: folder.packets(file) };
  });
}

function packages() {
  const small = { picture: SMALL, sound: SMALL };
  return [
    buildDcp({ ...small, reels: 2, aux: SMALL, subtitles: SMALL, markers: true, metadata: true }),
    buildDcp({ ...small, encrypted: true, stereo: true }),
    buildDcp({ ...small, standard: 'interop', subtitles: true, markers: true, signed: true }),
    buildImf({ ...small, editRate: [24, 1], segments: 2, markers: true, subtitles: SMALL }),
  ].map((built) => {
    const paths = readdirSync(built.dir, { recursive: true, encoding: 'utf8' }).filter((path) =>
      statSync(built.path(path)).isFile(),
    );
    return { built, files: new Map(paths.map((path) => [path.replaceAll('\\', '/'), built.read(path)])) };
  });
}

function openBytes(bytes: Buffer) {
  return {
    ...createMemorySource(bytes),
    async read(offset, length) {
      assert.ok(offset >= 0 && offset + length <= bytes.length, 'a read was outside the file');
      return bytes.subarray(offset, offset + length);
    },
    async *range(start, end) {
      assert.ok(start >= 0 && end <= bytes.length, 'a range was outside the file');
      yield bytes.subarray(start, end);
    },
  };
}

/** From memory, which is what makes a million inputs possible. */
async function verifyFiles(files: Map<string, Buffer>, { quick = false, ignore = [], ...more } = {}) {
  const root = resolve('/package');
  const byLocation = new Map([...files].map(([path, bytes]) => [join(root, path), bytes]));
  const entry = (path, { length }) => ({
    type: 'file',
    file: { location: join(root, path), size: length, version: '' },
  });
  const storage = withArchives({
    stat: async () => ({ type: 'folder' }),
    list: async () => new Map([...files].map(([path, bytes]) => [path, entry(path, bytes)])),
    open: async ({ location }) => openBytes(byLocation.get(location)),
    traffic: () => undefined,
    close() {},
  });
  const run = { storage, signal: new AbortController().signal, progress: new ProgressMeter() };
  const settings = { depth: quick ? 'quick' : 'full', strict: false, ignored: new Set(ignore), throwsErrors: true };
  return verifyPackages(
    await searchLocations(storage, [root]),
    { ...settings, specs: SPECS, ...more },
    run,
    createLocalScanner(storage, { jobs: 1 }),
  );
}

/** A refusal is an answer, if it is one line. Any other error is a crash. */
async function refusing(work) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof ReelcheckError) || error.message.includes('\n')) throw error;
  }
}

function assertSpeakable(findings) {
  for (const { message } of findings) assert.doesNotMatch(message, /\bundefined\b|\[object |\bNaN\b/);
}

function klv(): Target {
  const seeds = tracks();
  const eventsOf = (bytes, size) => {
    const events = [];
    const parser = new KlvParser({
      packet: (packet) => (events.push(packet) % 3 === 0 ? 'collect' : 'skip'),
      end: (_, value) => events.push(value.length),
      fault: (fault) => events.push(fault),
    });
    for (let at = 0; at < bytes.length; at += size) parser.push(bytes.subarray(at, at + size));
    parser.finish();
    return JSON.stringify(events);
  };
  return async (random) => {
    const { bytes, packets } = random.pick(seeds);
    const changed = random.repeatedly(bytes, (each) => mutateMxf(random, each, packets));
    assert.equal(eventsOf(changed, 30 + random.below(1000)), eventsOf(changed, changed.length));
  };
}

function mxf(): Target {
  const seeds = tracks();
  const keys = new Map([[KEY.id, KEY.key.toString('hex')]]);
  return async (random) => {
    const { bytes, packets } = random.pick(seeds);
    const changed = random.repeatedly(bytes, (each) => mutateMxf(random, each, packets));
    const file = { location: 'file', size: changed.length, version: '' };
    const job = {
      file,
      depth: random.pick(['full', 'full', 'quick'] as const),
      algorithms: [],
      mxf: true,
      analysers: NEEDED_ANALYSERS,
      metadata: random.below(4) === 0,
    };
    const { facts } = await runScan(
      job,
      { open: async () => createMemorySource(changed) },
      { keys: random.below(2) ? keys : undefined },
    );
    if (!facts) return;
    const findings = checkTrackFile({ mxf: facts.mxf, location: { file: 'file' }, isDcp: true });
    assertSpeakable(findings);
    assert.ok(
      summarizeTrack(facts.mxf) || findings.some(({ severity }) => severity === 'error'),
      'a file with no track passed',
    );
  };
}

/** With hashes ignored, so that the changed document is judged for what it says. */
function xmlModel(): Target {
  const seeds = packages();
  return async (random) => {
    const { files } = random.pick(seeds);
    const documents = [...files.keys()].filter((path) => /xml$|^ASSETMAP$/.test(path));
    const path = random.pick([...documents, 'cpl.xml', 'cpl.xml', 'cpl.xml']);
    const changed = new Map(files).set(
      path,
      random.repeatedly(files.get(path), (each) => mutateXml(random, each)),
    );
    const report = await verifyFiles(changed, { quick: random.below(2) === 0, ignore: ['file.size', 'file.hash'] });
    assertSpeakable(report.packages[0].findings);
    JSON.stringify(report);
  };
}

function changedByte(): Target {
  const seeds = packages();
  return async (random) => {
    const { built, files } = random.pick(seeds);
    const { file } = random.pick(built.assets.filter(({ role }) => role !== 'pkl'));
    const bytes = files.get(file);
    const changed = file.endsWith('.mxf') ? mutateMxf(random, bytes, built.packets(file)) : mutateXml(random, bytes);
    const { verdict } = await verifyFiles(new Map(files).set(file, changed), { specs: [] });
    assert.equal(verdict === 'pass', changed.equals(bytes), `${file} gave ${verdict}`);
  };
}

/** Loose text goes through the same readers as wrapped text, and needs no wrapping. Hashes are ignored. */
function subtitles(): Target {
  const built = buildDcp({ standard: 'interop', picture: SMALL, sound: false, subtitles: true, captions: true });
  const files = new Map(['ASSETMAP', ...built.assets.map(({ file }) => file)].map((path) => [path, built.read(path)]));
  const wrapped = buildTrack({ kind: 'timed-text' });
  const smpte = /<\?xml.*<\/SubtitleReel>/s.exec(wrapped.folder.read(wrapped.file).toString('latin1'))[0];
  const more = '<Text Valign="top" Vposition="9">é<Font ID="text">€</Font><Ruby><Rb>a</Rb><Rt>b</Rt></Ruby></Text>$&';
  const documents = [smpte, built.text('subtitle_r1/subtitle.xml')].map((xml) =>
    Buffer.from(xml.replace('<Text', more)),
  );
  const fonts = [makeFont(), makeFont({ format: 12 })];
  return async (random) => {
    const document = () => random.repeatedly(random.pick(documents), (each) => mutateXml(random, each));
    // The table directory and the cmap are at the start.
    const font = () => random.repeatedly(random.pick(fonts), (each) => mutateBytes(random, each, 0, 220));
    const image = () => random.repeatedly(files.get('subtitle_r1/image.png'), (each) => mutateBytes(random, each));
    const [path, make] = random.pick([
      ['subtitle_r1/subtitle.xml', document],
      ['caption_r1/caption.xml', document],
      ['subtitle_r1/font.ttf', font],
      ['subtitle_r1/font.ttf', font],
      ['subtitle_r1/image.png', image],
    ]);
    const options = {
      quick: random.below(2) === 0,
      ignore: ['file.size', 'file.hash', 'assetmap.length'],
      listsCues: true,
    };
    assertSpeakable((await verifyFiles(new Map(files).set(path, make()), options)).packages[0].findings);
  };
}

function venueRules(): Target {
  const seed = JSON.parse(readFileSync(join(import.meta.dirname, '../fixtures/venue-v1.json'), 'utf8'));
  const [{ files }] = packages();
  return async (random) => {
    const text = JSON.stringify(random.repeatedly(seed, (each) => mutateJson(random, each))) ?? '';
    await refusing(async () => {
      const specs = [parseVenueRules(random.below(5) ? text : String(mutateBytes(random, Buffer.from(text))), 'rules')];
      assertSpeakable((await verifyFiles(files, { quick: true, specs })).packages[0].findings);
    });
  };
}

function kdm(): Target {
  const files = buildDcp({ encrypted: true, picture: SMALL, sound: false }).kdmFiles();
  const [bytes, privateKey] = [readFileSync(files.kdm), importPrivateKey(readFileSync(files.privateKey, 'utf8'))];
  return async (random) => {
    const changed = random.repeatedly(bytes, (each) => mutateXml(random, each));
    await refusing(async () => {
      const document = await readKdm(changed, 'kdm.xml');
      assertSpeakable(checkKdmAlone(document.kdm));
      summarizeKdm(document.kdm);
      openKdm(document, privateKey);
    });
  };
}

/** Mostly with the checksum made right again, or nothing behind it would be reached. */
async function fingerprints(): Promise<Target> {
  const folder = new Folder();
  const seeds = [];
  for (const { built } of packages()) {
    await fingerprint(built.dir, { output: folder.path('good') });
    seeds.push({ dir: built.dir, bytes: folder.read('good'), sections: decode(folder.read('good'), 'good') });
  }
  return async (random) => {
    const { dir, bytes, sections } = random.pick(seeds);
    const manifest = () =>
      Buffer.from(
        JSON.stringify(random.repeatedly(JSON.parse(sections.manifest.toString()), (each) => mutateJson(random, each))),
      );
    const changed = random.pick([
      () => mutateBytes(random, bytes),
      () => encode({ ...sections, manifest: manifest() }),
      () => encode({ ...sections, manifest: manifest() }),
      () => encode({ ...sections, body: mutateBytes(random, sections.body) }),
      () => encode({ ...sections, digests: mutateBytes(random, sections.digests) }),
    ])();
    await refusing(async () => {
      readFingerprint(changed, 'changed');
      if (random.below(10) === 0) await diff(folder.write('changed', changed).path('changed'), dir);
    });
  };
}

/** The changes are mostly in the headers and the directory. A tar header's checksum is mostly made right again. */
function archives(): Target {
  const seeds = packages().flatMap(({ built }) => {
    const members = [...membersOf(built), { name: 'FILM/link', link: 'cpl.xml' }];
    const hashes = new Set(members.map(({ data = '' }) => createHash('sha1').update(data).digest('base64')));
    return [
      { name: 'a.zip', bytes: writeZip(members) },
      { name: 'a.zip', bytes: writeZip(members.map((each) => ({ ...each, method: 8 }))) },
      // Deflate that has no long match is Deflate64 too.
      {
        name: 'a.zip',
        bytes: writeZip(
          members.map((each) => ({
            ...each,
            method: 9,
            packed: deflateRawSync(each.data ?? each.link, { strategy: constants.Z_HUFFMAN_ONLY }),
          })),
        ),
      },
      { name: 'a.tar', bytes: writeTar(members) },
      { name: 'a.tar', bytes: writeTar(members.map((each) => ({ ...each, pax: { path: each.name } }))) },
    ].map((seed) => {
      const starts = seed.bytes.toString('latin1').matchAll(seed.name === 'a.zip' ? /PK/g : /FILM\/|PaxHeader/g);
      return { ...seed, hashes, headers: [...starts].map(({ index }) => index) };
    });
  });
  return async (random) => {
    const { name, bytes, hashes, headers } = random.pick(seeds);
    const changed = random.repeatedly(bytes, (each) => {
      if (random.below(5) === 0) return mutateBytes(random, each);
      const at = random.pick(headers);
      const result = mutateBytes(random, each, at, at + (name === 'a.zip' ? 90 : 180));
      const isHeader = name === 'a.tar' && at % 512 === 0 && at + 512 <= result.length;
      if (!isHeader || random.below(4) === 0) return result;
      const sealed = Buffer.from(result);
      sealTarHeader(sealed.subarray(at, at + 512));
      return sealed;
    });
    await refusing(async () => {
      const report = await verifyFiles(new Map([[name, changed]]), { quick: random.below(3) === 0, specs: [] });
      assertSpeakable(report.findings);
      // No hash covers a packing list.
      const measured = report.packages.flatMap(({ assets }) => assets).filter(({ path }) => !path?.includes('pkl'));
      if (report.verdict === 'pass') assert.ok(measured.every(({ hash }) => hash === null || hashes.has(hash)));
    });
  };
}

/** `share` is of each thousand inputs: the readers that take longest get fewest. */
export const TARGETS: Record<string, { share: number; prepare(): Target | Promise<Target> }> = {
  klv: { share: 220, prepare: klv },
  mxf: { share: 520, prepare: mxf },
  'xml-model': { share: 60, prepare: xmlModel },
  'changed-byte': { share: 20, prepare: changedByte },
  subtitles: { share: 50, prepare: subtitles },
  venue: { share: 10, prepare: venueRules },
  kdm: { share: 50, prepare: kdm },
  fingerprint: { share: 50, prepare: fingerprints },
  archive: { share: 20, prepare: archives },
};

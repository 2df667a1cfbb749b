import { copyFileSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { FRAME_ANALYSER } from '../../../src/essence/frame-analyser.js';
import { JournalFile } from '../../../src/node/journal/file.js';
import { encodeLine, HEADER } from '../../../src/node/journal/format.js';
import { type JournalOptions, openJournal } from '../../../src/node/journal/index.js';
import type { ContentKeys, ScanJob, Scanner, ScanResult } from '../../../src/scan/job.js';
import { FACTS_VERSION } from '../../../src/scan/portable.js';
import type { StoredFile } from '../../../src/storage/types.js';
import { buildDcp, buildTrack, Folder, tempDir } from '../../support/builder/vitest.js';
import { jobFor, keyMap, localScanner, timeless } from '../../support/jobs.js';

const newJournal = () => path.join(tempDir(), 'audit.journal');

/** One run, from opening the journal to closing it. `read` has the names of the files that were really read. */
async function run(journal: string, jobs: ScanJob[], options: JournalOptions & { behind?: Scanner } = {}) {
  const behind = options.behind ?? localScanner(options.keys);
  const scan = vi.spyOn(behind, 'scan');
  const notices: string[] = [];
  const scanner = await openJournal(journal, behind, { ...options, notify: (notice) => notices.push(notice) });
  const results: ScanResult[] = [];
  for (const job of jobs) results.push(await scanner.scan(job));
  await scanner.close();
  return { results, notices, read: scan.mock.calls.map(([job]) => path.basename(job.file.location)) };
}

async function isReadAgain(first: ScanJob, second: ScanJob) {
  const journal = newJournal();
  await run(journal, [first]);
  return (await run(journal, [second])).read.length > 0;
}

/** Reads this file whatever it is asked for, as a failing drive might. */
function reading(file: StoredFile): Scanner {
  const scanner = localScanner();
  return { ...scanner, scan: (job) => scanner.scan({ ...job, file }) };
}

function smallFiles(...names: string[]) {
  const folder = new Folder();
  return { folder, jobs: names.map((name) => jobFor(folder.write(name, `the file ${name}`).path(name))) };
}

describe('what a record answers', () => {
  const track = buildTrack();

  it('answers only for the analysers that ran, in the version that they have now', async () => {
    const job = jobFor(track.folder.path(track.file));
    const bare = { ...job, analysers: [] };
    expect([await isReadAgain(bare, job), await isReadAgain(job, bare)]).toEqual([true, false]);

    const journal = newJournal();
    await run(journal, [job]);
    vi.spyOn(FRAME_ANALYSER, 'version', 'get').mockReturnValue(FRAME_ANALYSER.version + 1);
    onTestFinished(() => vi.restoreAllMocks());
    expect((await run(journal, [bare])).read).toEqual([]);
    expect((await run(journal, [job])).read).toHaveLength(1);
  });

  it('gives a second run the same facts, marked and with their date, without a read', async () => {
    const dcp = buildDcp({ subtitles: true, aux: true, atmos: true });
    dcp.truncate('sound_r1.mxf', dcp.frame('sound_r1.mxf', 9).valueOffset + 5);
    const [journal, jobs] = [newJournal(), dcp.assets.map(({ file }) => jobFor(dcp.path(file)))];
    const first = await run(journal, jobs);
    const size = statSync(journal).size;
    const second = await run(journal, jobs);
    expect(first.read).toHaveLength(jobs.length);
    expect(first.results.filter(({ facts }) => facts?.fromJournal)).toEqual([]);
    expect(second).toEqual({
      results: first.results.map(({ facts }) => ({ facts: { ...facts, fromJournal: true } })),
      notices: [],
      read: [],
    });
    expect(statSync(journal).size).toBe(size);
  });

  it.each<[string, Partial<ScanJob>, Partial<ScanJob>, boolean]>([
    ['a full scan after a quick one', { depth: 'quick' }, { algorithms: [] }, true],
    ['a quick scan after a quick one', { depth: 'quick' }, { depth: 'quick' }, false],
    ['a quick scan after a full one', {}, { depth: 'quick' }, false],
    ['a further algorithm', {}, { algorithms: ['sha1', 'sha256'] }, true],
    ['fewer algorithms', { algorithms: ['sha1', 'sha256'] }, { algorithms: ['sha256'] }, false],
    ['a walk after only a hash', { mxf: false }, {}, true],
    ['only a hash after a walk', {}, { mxf: false }, false],
    ['the whole metadata', {}, { metadata: true }, true],
    ['digests after none', {}, { spans: 'digests' }, true],
    ['digests after only their places', { spans: 'places' }, { spans: 'digests' }, true],
    ['digests after digests', { spans: 'digests' }, { spans: 'digests' }, false],
    ['none after digests', { spans: 'digests' }, {}, false],
    ['digests of blocks after those of frames', { spans: 'digests' }, { spans: 'digests', mxf: false }, true],
    ['a fresh read', {}, { fresh: true }, true],
  ])('%s', async (_, first, second, expected) => {
    expect(await isReadAgain(jobFor(track.path, first), jobFor(track.path, second))).toBe(expected);
  });

  it('answers for no file of another time, size or place', async () => {
    const { folder } = smallFiles('touched', 'grown', 'moved', 'same');
    const jobsOf = (...names: string[]) => names.map((name) => jobFor(folder.path(name)));
    for (const name of ['touched', 'grown', 'moved', 'same']) utimesSync(folder.path(name), 1000, 1000);
    const journal = newJournal();
    await run(journal, jobsOf('touched', 'grown', 'moved', 'same'));
    utimesSync(folder.path('touched'), 999, 999);
    utimesSync(folder.append('grown', '!').path('grown'), 1000, 1000);
    folder.rename('moved', 'there');
    expect((await run(journal, jobsOf('touched', 'grown', 'there', 'same'))).read).toEqual([
      'touched',
      'grown',
      'there',
    ]);
  });

  it('answers for no object that has neither an ETag nor a date', async () => {
    const [
      journal,
      {
        jobs: [job],
      },
    ] = [newJournal(), smallFiles('a')];
    if (!job) throw new Error('no job');
    const objects = ['"tag"', ''].map((version) => ({
      ...job,
      file: { location: `s3://b/of${version}`, size: 10, version },
    }));
    await run(journal, objects, { behind: reading(job.file) });
    expect((await run(journal, objects, { behind: reading(job.file) })).read).toEqual(['of']);
  });

  it('asks for files together if it was asked for them together', async () => {
    const { jobs } = smallFiles(...'abcdefghijklmnop');
    const behind = localScanner();
    const { scan } = behind;
    const askedByNextTurn: number[] = [];
    const spy = vi.spyOn(behind, 'scan').mockImplementation((job) => {
      process.nextTick(() => askedByNextTurn.push(spy.mock.calls.length));
      return scan(job);
    });
    const scanner = await openJournal(newJournal(), behind);
    await Promise.all(jobs.map((job) => scanner.scan(job)));
    await scanner.close();
    expect(askedByNextTurn[0]).toBe(16);
  });

  it('records no failure', async () => {
    const { folder, jobs } = smallFiles('a');
    const journal = newJournal();
    folder.delete('a');
    expect((await run(journal, jobs)).results[0]?.failure?.kind).toBe('unreadable');
    expect(readFileSync(journal, 'utf8')).toBe(HEADER);
  });

  it('withdraws the record of a file that can no longer be read', async () => {
    const { folder, jobs } = smallFiles('a');
    const journal = newJournal();
    await run(journal, jobs);
    await run(journal, jobs, { maxAge: 0, behind: reading({ location: folder.path('none'), size: 1, version: '' }) });
    expect((await run(journal, jobs)).read).toEqual(['a']);
  });

  it.each([
    [-7000, []],
    [-7400, ['a']],
    [60, []],
    [7400, ['a']],
  ])('with a greatest age of 2 hours, and a result dated %i s from now, reads %j', async (seconds, read) => {
    const [journal, { jobs }] = [newJournal(), smallFiles('a')];
    vi.setSystemTime(Date.now() + seconds * 1000);
    await run(journal, jobs).finally(() => vi.useRealTimers());
    expect((await run(journal, jobs, { maxAge: 7200 })).read).toEqual(read);
    expect((await run(journal, jobs, { maxAge: 7200 })).read).toEqual([]);
    expect((await run(journal, jobs, { maxAge: 0 })).read).toEqual(['a']);
  });

  it('passes over facts of another version, and facts of the wrong form', async () => {
    const [journal, { jobs }] = [newJournal(), smallFiles('a', 'b', 'c')];
    await run(journal, jobs);
    const [a, b, c] = readFileSync(journal, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => JSON.parse(line.slice(30)));
    const records = [
      { ...a, factsVersion: FACTS_VERSION + 1 },
      { ...b, facts: { ...b.facts, hashes: 5 } },
      { ...c, later: 1 },
    ];
    writeFileSync(journal, HEADER + records.map(encodeLine).join(''));
    expect((await run(journal, jobs)).read).toEqual(['a', 'b']);
  });
});

describe('a second read', () => {
  it('keeps the record when the two agree', async () => {
    const [journal, job] = [newJournal(), jobFor(buildTrack().path)];
    await run(journal, [job, { ...job, fresh: true, mxf: false }]);
    expect((await run(journal, [job])).read).toEqual([]);
  });

  it.each(['disagrees', 'fails'])('leaves no record when it %s', async (outcome) => {
    const { folder, jobs } = smallFiles('a');
    const [journal, again] = [newJournal(), jobs.map((job) => ({ ...job, fresh: true }))];
    await run(journal, jobs);
    folder.write('b', 'other bytes');
    const other = folder.path(outcome === 'fails' ? 'none' : 'b');
    await run(journal, [...again, ...again], {
      behind: reading({ ...jobFor(folder.path('b')).file, location: other }),
    });
    expect((await run(journal, jobs)).read).toEqual(['a']);
  });
});

describe('keys', () => {
  const dcp = buildDcp({ encrypted: true });
  const jobs = [jobFor(dcp.path('picture_r1.mxf'))];
  const right = keyMap(dcp.keys);
  const rings: Record<string, ContentKeys | undefined> = {
    none: undefined,
    right,
    wrong: new Map([...right.keys()].map((id) => [id, 'ab'.repeat(16)])),
    more: new Map([...right, ['urn:uuid:00000000-0000-4000-8000-000000000000', 'cd'.repeat(16)]]),
  };

  it.each([
    ['none', 'none', 0],
    ['none', 'right', 1],
    ['wrong', 'right', 1],
    ['right', 'wrong', 1],
    ['right', 'none', 1],
    ['right', 'right', 0],
    ['right', 'more', 0],
  ])('with %s and then %s, the second run reads %i', async (first, second, reads) => {
    const journal = newJournal();
    await run(journal, jobs, { keys: rings[first] });
    const { read, results } = await run(journal, jobs, { keys: rings[second] });
    expect(read).toHaveLength(reads);
    expect(results.map(timeless)).toEqual(
      (await run(newJournal(), jobs, { keys: rings[second] })).results.map(timeless),
    );
  });

  it.each([
    ['right', { queued: true }, 0],
    ['right', {}, 1],
    ['right', { queued: true, keys: right }, 1],
    ['wrong', { queued: true }, 1],
  ])("after a worker's own %s key, a run with %o reads %i", async (ring, options, reads) => {
    const journal = newJournal();
    await run(journal, jobs, { queued: true, behind: localScanner(rings[ring]) });
    expect((await run(journal, jobs, options)).read).toHaveLength(reads);
  });

  it('writes no key', async () => {
    const journal = newJournal();
    await run(journal, jobs, { keys: right });
    const text = readFileSync(journal, 'latin1');
    expect(text).toMatch(/"key":"[0-9a-f]{16}"/);
    for (const { key } of dcp.keys) {
      for (const form of ['hex', 'base64', 'latin1'] as const)
        expect(text).not.toContain(key.toString(form).slice(0, 8));
    }
  });
});

describe('the file', () => {
  it('loses only the record that it is cut in, wherever that is', async () => {
    const [journal, { jobs }] = [newJournal(), smallFiles('a', 'b')];
    await run(journal, jobs);
    const whole = readFileSync(journal);
    const endOfFirst = whole.indexOf('\n', HEADER.length);
    const ends = [0, HEADER.length, endOfFirst, whole.length - 1].flatMap((end) =>
      [-1, 0, 1, 2, 9, 29, 31].map((by) => end + by),
    );
    for (const length of ends.filter((end) => end >= 0 && end <= whole.length)) {
      writeFileSync(journal, whole.subarray(0, length));
      const lost = length < endOfFirst ? ['a', 'b'] : length < whole.length - 1 ? ['b'] : [];
      expect((await run(journal, jobs)).read, `cut at ${length}`).toEqual(lost);
      expect((await run(journal, jobs)).read, `mended after ${length}`).toEqual([]);
    }
  });

  it('gives a result only once its record would survive a power cut', async () => {
    const [journal, { jobs }] = [newJournal(), smallFiles('a', 'b', 'c', 'd')];
    // A power cut leaves what the file held when the last finished flush began, if its name was flushed too.
    let [durable, named] = [Buffer.alloc(0), false];
    const { open } = fs;
    const spy = vi.spyOn(fs, 'open').mockImplementation(async (name, ...rest) => {
      const handle = await open(name, ...rest);
      for (const method of ['sync', 'datasync'] as const) {
        const flush = handle[method].bind(handle);
        handle[method] = async () => {
          const held = readFileSync(journal);
          await flush();
          if (name === journal) durable = held;
          named ||= name === path.dirname(journal);
        };
      }
      return handle;
    });
    onTestFinished(() => spy.mockRestore());
    const scanner = await openJournal(journal, localScanner());
    const cuts = await Promise.all(jobs.map((job) => scanner.scan(job).then(() => ({ job, durable, named }))));
    await scanner.close();
    for (const cut of cuts) {
      expect(cut.named || process.platform === 'win32').toBe(true);
      const after = newJournal();
      writeFileSync(after, cut.durable);
      expect((await run(after, [cut.job])).read).toEqual([]);
    }
  });

  it('says that a record in the middle is damaged, and reads only that file again', async () => {
    const [journal, { folder, jobs }] = [newJournal(), smallFiles('a', 'b', 'c')];
    await run(journal, jobs);
    writeFileSync(journal, readFileSync(journal, 'utf8').replace(folder.hash('b'), folder.hash('a')));
    expect(await run(journal, jobs)).toMatchObject({ read: ['b'], notices: [expect.stringMatching(/has 1 damaged/)] });
    expect(await run(journal, jobs)).toMatchObject({ read: [], notices: [] });
  });

  it('does not fall back on an older record when the newest is damaged', async () => {
    const [journal, { jobs }] = [newJournal(), smallFiles('a')];
    await run(journal, [...jobs, ...jobs], { maxAge: 0 });
    new Folder(path.dirname(journal)).flip(path.basename(journal), statSync(journal).size - 9);
    expect((await run(journal, jobs)).read).toEqual(['a']);
  });

  it('goes on after megabytes of zeroes', async () => {
    const [journal, { jobs }] = [newJournal(), smallFiles('a', 'b')];
    await run(journal, jobs.slice(0, 1));
    writeFileSync(journal, Buffer.alloc(20 << 20), { flag: 'a' });
    expect((await run(journal, jobs)).read).toEqual(['b']);
    expect((await run(journal, jobs)).read).toEqual([]);
  });

  it('holds a record of megabytes, and a name with a newline', async () => {
    const track = buildTrack({ kind: 'timed-text', editDocument: (xml) => `${xml}<!--${'x'.repeat(3 << 20)}-->` });
    const odd = process.platform === 'win32' ? 'é' : 'é\n\u2028';
    const [journal, jobs] = [newJournal(), [jobFor(track.path), ...smallFiles(odd).jobs]];
    const [first, second] = [await run(journal, jobs), await run(journal, jobs)];
    expect(statSync(journal).size).toBeGreaterThan(4 << 20);
    expect(second.read).toEqual([]);
    expect(second.results.map(timeless)).toEqual(first.results.map(timeless));
  });

  it.each([
    ['<?xml version="1.0"?>\n', /another kind of file/],
    ['\n', /another kind of file/],
    ['reelcheck journal 1 and more', /another kind of file/],
    ['reelcheck journal 12\n', /of version 12.*upgrade/],
  ])('refuses %j, and leaves it alone', async (text, message) => {
    const journal = newJournal();
    writeFileSync(journal, text);
    await expect(run(journal, [])).rejects.toThrow(message);
    expect(readFileSync(journal, 'utf8')).toBe(text);
  });

  it.skipIf(process.platform === 'win32')('refuses a device', async () => {
    await expect(run('/dev/null', [])).rejects.toThrow('Cannot use /dev/null as a journal: it is not a regular file.');
  });

  it('keeps the records of two runs at once', async () => {
    const { jobs } = smallFiles(...Array.from({ length: 200 }, (_, i) => `${i}`));
    const journal = newJournal();
    const scanners = await Promise.all([1, 2].map(() => openJournal(journal, localScanner())));
    await Promise.all(jobs.map((job, i) => scanners[i % 2]?.scan(job)));
    await Promise.all(scanners.map((scanner) => scanner.close()));
    expect(await run(journal, jobs)).toMatchObject({ read: [], notices: [] });
  });

  it('opens a journal of version 1', async () => {
    const journal = newJournal();
    copyFileSync(path.join(import.meta.dirname, '../../fixtures/version-1.journal'), journal);
    const before = readFileSync(journal);
    const file = await JournalFile.open(journal);
    expect(file.damaged).toBe(1);
    expect(file.find('s3://archive/film/withdrawn.bin')).toEqual({ location: 's3://archive/film/withdrawn.bin' });
    expect(file.find('s3://archive/film/torn.bin')).toBeUndefined();
    expect(file.find('s3://archive/film/sound.mxf')).toMatchObject({ factsVersion: 1, depth: 'full' });
    await file.close();
    expect(readFileSync(journal).subarray(0, before.length)).toEqual(before);

    const stored = { location: 's3://archive/film/sound.mxf', size: 881314, version: '"1"' };
    const behind = {
      capacity: 1,
      scan: async () => ({ failure: { kind: 'limit' as const, message: '' } }),
      close: async () => {},
    };
    const { results } = await run(journal, [{ file: stored, depth: 'full', algorithms: ['sha1'], mxf: true }], {
      behind,
    });
    // Its facts are of use only until theirs is an old version.
    expect(results[0]?.facts?.hashes.sha1).toBe(FACTS_VERSION === 1 ? 'UG11nTzYIF+8/v1rPhldkAwCO2o=' : undefined);
  });
});

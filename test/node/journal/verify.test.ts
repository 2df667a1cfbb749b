import { existsSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../../src/index.js';
import { encodeLine, HEADER } from '../../../src/node/journal/format.js';
import { FACTS_VERSION } from '../../../src/scan/portable.js';
import { assetIn, type BuiltPackage, buildDcp, codes, tempDir } from '../../support/builder/vitest.js';
import { COMMAND, start, startCommand } from '../../support/queue/processes.js';
import { buildShelf, journaled, judgement } from '../../support/reports.js';
import { eventually, useS3 } from '../../support/s3/harness.js';
import { alterStats } from './stats.js';

const newJournal = () => path.join(tempDir(), 'audit.journal');

/** Returns what flips a bit as rot does, which leaves no trace in the file's times. */
function prepareRot(dcp: BuiltPackage) {
  const [file, at] = [dcp.path('sound_r1.mxf'), dcp.frame('sound_r1.mxf', 3).valueOffset];
  utimesSync(file, 1000, 1000);
  alterStats(() => ({ ctimeNs: 1n, birthtimeNs: 1n }));
  return () => utimesSync(dcp.flip('sound_r1.mxf', at).path('sound_r1.mxf'), 1000, 1000);
}

describe('verify with a journal', () => {
  const s3 = useS3();

  it("gives the report of a run without one, and says which results are the journal's", async () => {
    const [shelf, journal] = [buildShelf(), newJournal()];
    const plain = await verify(shelf);
    const before = new Date().toISOString();
    expect(await verify(shelf, { journal })).toEqual({ ...plain, createdAt: expect.any(String) });
    const after = new Date().toISOString();
    const again = await verify(shelf, { journal });
    expect(judgement(again)).toEqual(judgement(plain));
    for (const { assets, coverage, findings } of again.packages) {
      const isGood = (file = '') => !findings.some((each) => each.code === 'file.hash' && each.file === file);
      const tracks = assets.filter((asset) => asset.path?.endsWith('.mxf') && isGood(asset.path));
      const dates = tracks.map(({ journaledAt = '' }) => journaledAt);
      expect(dates.filter((date) => date >= before && date <= after)).toHaveLength(dates.length);
      expect(coverage.fromJournal).toBeGreaterThanOrEqual(dates.length);
    }
    expect(journaled(await verify(shelf, { journal, maxAge: 0 }))).toEqual([]);
  });

  it('finds rot once the result is old enough, and does not forget it in a quick run', async () => {
    const [dcp, journal] = [buildDcp(), newJournal()];
    const flipUnseen = prepareRot(dcp);
    await verify(dcp.dir, { journal });
    flipUnseen();
    expect(codes(await verify(dcp.dir, { journal, maxAge: 3600 }))).toEqual([]);
    expect(codes(await verify(dcp.dir, { journal, maxAge: 0 }))).toEqual(['file.hash']);
    const quick = await verify(dcp.dir, { journal, quick: true });
    expect([codes(quick), journaled(quick)]).toEqual([['file.hash'], ['picture_r1.mxf']]);
  });

  it.each([{}, { recheck: true }, { quick: true }, { quick: true, recheck: true }])(
    'with %j, does not reuse a record that fails its hash',
    async (options) => {
      const [dcp, journal] = [buildDcp(), newJournal()];
      const flipUnseen = prepareRot(dcp);
      flipUnseen();
      expect(codes(await verify(dcp.dir, { journal }))).toEqual(['file.hash']);
      const again = await verify(dcp.dir, { journal, ...options });
      expect([codes(again), journaled(again)]).toEqual([['file.hash'], ['picture_r1.mxf']]);
      flipUnseen();
      expect(codes(await verify(dcp.dir, { journal, ...options }))).toEqual([]);
      expect(codes(await verify(dcp.dir, { journal }))).toEqual([]);
    },
  );

  it.each<[string, object]>([
    ['of older facts', { factsVersion: FACTS_VERSION - 1 }],
    ['that do not say which file they are of', { identity: undefined }],
  ])('keeps records %s, says so, and measures their files again', async (_, changes) => {
    const [dcp, journal] = [buildDcp(), newJournal()];
    await verify(dcp.dir, { journal });
    const records = readFileSync(journal, 'utf8').trim().split('\n').slice(1);
    const old = HEADER + records.map((line) => encodeLine({ ...JSON.parse(line.slice(30)), ...changes })).join('');
    writeFileSync(journal, old);
    const notices: string[] = [];
    const report = await verify(dcp.dir, {
      journal,
      onProgress: ({ notice }) => void (notice && notices.push(notice)),
    });
    expect([report.verdict, journaled(report)]).toEqual(['pass', []]);
    expect(notices).toEqual([expect.stringMatching(/has records of another release/)]);
    expect(readFileSync(journal, 'utf8').slice(0, old.length)).toBe(old);
    expect(journaled(await verify(dcp.dir, { journal }))).toEqual(['picture_r1.mxf', 'sound_r1.mxf']);
  });

  it("does not take a quick run's results for a full one", async () => {
    const [dcp, journal] = [buildDcp(), newJournal()];
    dcp.flip('sound_r1.mxf', dcp.frame('sound_r1.mxf', 3).valueOffset);
    expect((await verify(dcp.dir, { journal, quick: true })).verdict).toBe('pass');
    expect(codes(await verify(dcp.dir, { journal }))).toEqual(['file.hash']);
  });

  it('goes on after a kill, and fetches only what was not finished or has been replaced', async () => {
    const [dcp, journal] = [buildDcp({ reels: 2 }), newJournal()];
    const location = await s3.server.upload(dcp.dir, 's3://archive/film');
    s3.relay.rule = ({ key }) => (key.endsWith('picture_r2.mxf') && existsSync(journal) ? { hang: true } : undefined);
    const killed = startCommand(['verify', location, '--journal', journal]);
    await eventually(() => expect(readFileSync(journal, 'utf8').split('\n')).toHaveLength(5));
    await killed.stop('SIGKILL');

    dcp.flip('sound_r1.mxf', dcp.frame('sound_r1.mxf', 3).valueOffset);
    await s3.server.put(`${location}/sound_r1.mxf`, dcp.read('sound_r1.mxf'));
    s3.relay.rule = () => undefined;
    const before = s3.relay.bytes('picture_r1.mxf');
    const resumed = await verify(location, { journal });
    expect(s3.relay.bytes('picture_r1.mxf')).toBe(before);
    expect(journaled(resumed)).toEqual(['picture_r1.mxf', 'sound_r2.mxf']);
    expect(assetIn(resumed, 'sound_r1.mxf').hash).toBe(dcp.hash('sound_r1.mxf'));
    expect(judgement(resumed)).toEqual(judgement(await verify(location)));
  });

  it.skipIf(process.platform === 'win32')('ends when the journal cannot grow, and goes on when it can', async () => {
    const [dcp, journal] = [buildDcp({ reels: 3 }), newJournal()];
    const args = [process.execPath, COMMAND, 'verify', dcp.dir, '--journal', journal];
    const cramped = start('sh', ['-c', 'ulimit -f 30; exec "$@"', 'sh', ...args]);
    expect(await cramped.exited).toBe(2);
    expect(cramped.stderr).toMatch(/^[^\n]*Cannot write the journal .*EFBIG[^\n]*\n$/);
    expect(statSync(journal).size).toBeGreaterThan(10_000);
    expect(judgement(await verify(dcp.dir, { journal }))).toEqual(judgement(await verify(dcp.dir)));
  });

  it('refuses a journal inside the package, and an age that makes no sense', async () => {
    const dcp = buildDcp();
    await expect(verify(dcp.dir, { journal: dcp.path('j') })).rejects.toThrow(/inside the package/);
    expect(existsSync(dcp.path('j'))).toBe(false);
    await expect(verify(dcp.dir, { maxAge: 5 })).rejects.toThrow(/no --journal/);
    await expect(verify(dcp.dir, { journal: newJournal(), maxAge: Number.NaN })).rejects.toThrow(/number of seconds/);
  });
});

import { existsSync, readFileSync, statSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/index.js';
import { assetIn, buildDcp, codes, tempDir } from '../builder/vitest.js';
import { COMMAND, start, startCommand } from '../queue/processes.js';
import { eventually, useS3 } from '../s3/harness.js';
import { buildShelf, journaled, judgement } from './reports.js';

const newJournal = () => path.join(tempDir(), 'audit.journal');

describe('verify with a journal', () => {
  const s3 = useS3();

  it("gives the report of a run without one, and says which results are the journal's", async () => {
    const [shelf, journal] = [buildShelf(), newJournal()];
    const plain = await verify(shelf);
    const before = new Date().toISOString();
    expect(await verify(shelf, { journal })).toEqual(plain);
    const after = new Date().toISOString();
    const again = await verify(shelf, { journal });
    expect(judgement(again)).toEqual(judgement(plain));
    for (const { assets, coverage } of again.packages) {
      const dates = assets.filter((asset) => asset.path?.endsWith('.mxf')).map(({ journaledAt = '' }) => journaledAt);
      expect(dates.filter((date) => date >= before && date <= after)).toHaveLength(dates.length);
      expect(coverage.fromJournal).toBeGreaterThanOrEqual(dates.length);
    }
    expect(journaled(await verify(shelf, { journal, maxAge: 0 }))).toEqual([]);
  });

  it('finds rot once the result is old enough, and does not forget it in a quick run', async () => {
    const [dcp, journal] = [buildDcp(), newJournal()];
    const settle = () => utimesSync(dcp.path('sound_r1.mxf'), 1000, 1000);
    settle();
    await verify(dcp.dir, { journal });
    dcp.flip('sound_r1.mxf', dcp.frame('sound_r1.mxf', 3).valueOffset);
    settle();
    expect(codes(await verify(dcp.dir, { journal, maxAge: 3600 }))).toEqual([]);
    expect(codes(await verify(dcp.dir, { journal, maxAge: 0 }))).toEqual(['file.hash']);
    expect(codes(await verify(dcp.dir, { journal, quick: true }))).toEqual(['file.hash']);
  });

  it('passes a file that was copied again with its time kept, when asked to recheck', async () => {
    const [dcp, journal] = [buildDcp(), newJournal()];
    const at = dcp.frame('sound_r1.mxf', 3).valueOffset;
    const flip = () => utimesSync(dcp.flip('sound_r1.mxf', at).path('sound_r1.mxf'), 1000, 1000);
    flip();
    expect(codes(await verify(dcp.dir, { journal }))).toEqual(['file.hash']);
    flip();
    expect(codes(await verify(dcp.dir, { journal, recheck: true }))).toEqual([]);
    expect(codes(await verify(dcp.dir, { journal }))).toEqual([]);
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

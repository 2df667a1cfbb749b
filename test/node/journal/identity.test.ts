import { cpSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { verify } from '../../../src/index.js';
import * as drive from '../../../src/storage/disk/drive.js';
import { buildDcp, codes, Folder, tempDir } from '../../support/builder/vitest.js';
import { journaled } from '../../support/reports.js';
import { alterStats } from './stats.js';

const SOUND = 'sound_r1.mxf';
const BOTH = ['picture_r1.mxf', SOUND];
const onLinux = process.platform === 'linux';

/** A good and a bad copy, with the same sizes and modification times, and a path to put either at. */
function twins() {
  const good = buildDcp();
  const bad = good.copy().zero(SOUND, good.frame(SOUND, 3).offset, 40).zero(SOUND, 0, 16);
  for (const { dir } of [good, bad]) for (const name of readdirSync(dir)) utimesSync(path.join(dir, name), 1000, 1000);
  return { good: good.dir, bad: bad.dir, place: path.join(tempDir(), 'film'), journal: path.join(tempDir(), 'j') };
}

function copy(from: string, to: string) {
  rmSync(to, { recursive: true, force: true });
  cpSync(from, to, { recursive: true, preserveTimestamps: true });
}

function link(from: string, to: string) {
  rmSync(to, { force: true });
  symlinkSync(from, to, 'junction');
}

function overwrite(from: string, to: string) {
  mkdirSync(to, { recursive: true });
  for (const name of readdirSync(from)) {
    writeFileSync(path.join(to, name), new Folder(from).read(name));
    utimesSync(path.join(to, name), 1000, 1000);
  }
}

function pretendExfat() {
  const { statfs } = fs;
  const spy = vi.spyOn(fs, 'statfs').mockImplementation(async (at) => ({ ...(await statfs(at)), type: 0x2011bab0 }));
  onTestFinished(() => spy.mockRestore());
}

describe('a file of the same path, size and time', () => {
  describe.each([{}, { recheck: true }, { quick: true }])('with %j', (options) => {
    it.each([
      ['copied there', copy],
      ['written over the old one', overwrite],
      ['behind a link that has changed', link],
    ])('is judged afresh when it is %s', async (_, put) => {
      const { good, bad, place, journal } = twins();
      const verdicts = [];
      for (const each of [good, bad, good, bad]) {
        put(each, place);
        verdicts.push((await verify(place, { journal, ...options })).verdict);
        await verify(place, { journal });
      }
      expect(verdicts).toEqual(['pass', 'fail', 'pass', 'fail']);
    });
  });

  it('is told by its inode where both were made in one second', async () => {
    const { good, bad, place, journal } = twins();
    alterStats(() => ({ ctimeNs: 1n, birthtimeNs: 0n }));
    renameSync(good, place);
    await verify(place, { journal });
    renameSync(place, good);
    renameSync(bad, place);
    expect(codes(await verify(place, { journal }))).toContain('file.hash');
  });

  it('is told by its drive where that is a clone', async () => {
    const { good, bad, place, journal } = twins();
    alterStats(() => ({ ctimeNs: 1n, birthtimeNs: 0n, ino: 12n }));
    const name = vi.spyOn(drive, 'findVolumeId').mockReturnValue('first');
    onTestFinished(() => name.mockRestore());
    copy(good, place);
    await verify(place, { journal });
    copy(bad, place);
    name.mockReturnValue('second');
    expect(codes(await verify(place, { journal }))).toContain('file.hash');
  });

  it.runIf(onLinux)('is told by its birth time, or by where a link leads, on exFAT', async () => {
    const { good, bad, place, journal } = twins();
    pretendExfat();
    let birthtimeNs = 1n;
    alterStats(({ mtimeNs }) => ({ ctimeNs: mtimeNs, birthtimeNs }));
    link(good, place);
    await verify(place, { journal });
    link(bad, place);
    expect(codes(await verify(place, { journal }))).toContain('file.hash');
    await verify(good, { journal });
    copy(bad, good);
    birthtimeNs = 2n;
    expect(codes(await verify(good, { journal }))).toContain('file.hash');
  });

  it("leaves no record if it took the other's place during the run", async () => {
    const { good, bad, place, journal } = twins();
    link(bad, place);
    // The good copy is read in the bad one's place, just after the journal has looked at that.
    const { open } = fs;
    const spy = vi.spyOn(fs, 'open').mockImplementation((name, ...rest) => {
      if (String(name).endsWith('.mxf')) link(good, place);
      return open(name, ...rest);
    });
    expect((await verify(place, { journal }).finally(() => spy.mockRestore())).verdict).toBe('pass');
    link(bad, place);
    expect(codes(await verify(place, { journal }))).toContain('file.hash');
  });
});

describe('a drive that is mounted again', () => {
  it('is not read again for its new device number', async () => {
    const { good, journal } = twins();
    const name = vi.spyOn(drive, 'findVolumeId').mockReturnValue('the same');
    onTestFinished(() => name.mockRestore());
    await verify(good, { journal });
    alterStats(({ dev }) => ({ dev: dev + 16n }));
    expect(journaled(await verify(good, { journal }))).toEqual(BOTH);
  });

  it.runIf(onLinux)(
    'is not read again for the new inodes of exFAT, and the user is told what that can miss',
    async () => {
      const { good, journal } = twins();
      pretendExfat();
      let mounts = 0n;
      alterStats(({ ino, mtimeNs }) => ({ ino: ino + mounts, ctimeNs: mtimeNs }));
      await verify(good, { journal });
      mounts++;
      const notices: string[] = [];
      const report = await verify(good, { journal, onProgress: ({ notice }) => void (notice && notices.push(notice)) });
      expect(journaled(report)).toEqual(BOTH);
      expect(notices).toEqual([expect.stringContaining('--max-age 0')]);
    },
  );
});

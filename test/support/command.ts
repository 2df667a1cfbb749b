// Runs the real command, from the bundle.
import { spawn } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildDcp, tempDir } from './builder/vitest.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = path.join(ROOT, 'bin', 'reelcheck.js');
export const IS_WINDOWS = process.platform === 'win32';

/** Starts a program. `done` has all that it wrote; `until` waits for a pattern in either stream. */
export function launch(program, args, options = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...options.env } });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name]?.setEncoding('utf8').on('data', (text) => (seen[name] += text));
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...seen }));
  });
  const until = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(seen.stdout + seen.stderr) && resolve(undefined);
      for (const stream of [child.stdout, child.stderr]) stream?.on('data', look);
      look();
      done.then(() => reject(new Error(`It ended without ${pattern}:\n${seen.stdout}${seen.stderr}`)));
    });
  return { child, done, until };
}

export const start = (args, options) => launch(process.execPath, [BIN, ...args], options);
export const reelcheck = (...args) => start(args).done;
export const json = async (...args) => JSON.parse((await reelcheck(...args, '--format', 'json')).stdout);

export const lines = (text) => text.trimEnd().split(/\r?\n/);
export const widest = (text) => lines(text).reduce((most, line) => Math.max(most, line.length), 0);
/** The text without its line breaks, for finding a sentence. */
export const unwrapped = (text) => text.replace(/\s+/g, ' ');

export function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const candidates = names.flatMap((name) =>
    folders.map((folder) => path.join(folder, name + (IS_WINDOWS ? '.exe' : ''))),
  );
  return candidates.find((candidate) => {
    try {
      accessSync(candidate, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** Frame 7 of the second reel's picture has lost its start, and the playlist is wrong about the first reel's sound. */
export function faultyDcp(options = {}) {
  const dcp = buildDcp({ reels: 2, markers: true, ...options });
  dcp.edit('cpl.xml', /(<MainSound>[\s\S]*?<IntrinsicDuration>)24/, '$125').reseal();
  return dcp.zero('picture_r2.mxf', dcp.frame('picture_r2.mxf', 7).valueOffset, 16);
}

/** Takes many seconds to read, but next to no room: its picture is mostly holes. */
export function slowDcp() {
  return buildDcp({ frames: 2400, sound: false, picture: { sparse: true, frameSize: 12_000_000 }, hashTracks: false });
}

/** A folder of packages, of which `film_02` has lost a file. */
export function shelf(count) {
  const dir = tempDir();
  for (let n = 1; n <= count; n++) {
    const dcp = buildDcp({ dir: path.join(dir, `film_${String(n).padStart(2, '0')}`), seed: n });
    if (n === 2) dcp.delete('picture_r1.mxf');
  }
  return dir;
}

export const HOSTILE = '<img src=x onerror=alert(1)>]]>&"\u009b31m\u202e';
/** As it must be shown. */
export const HOSTILE_SHOWN = '<img src=x onerror=alert(1)>]]>&"\\u009b31m\\u202e';

/** Has markup and control characters in its title, and where the system allows, in the name of a stray file. */
export function hostileDcp() {
  const dcp = buildDcp({ title: 'TITLE' });
  const title = HOSTILE.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  dcp.edit('cpl.xml', /(<ContentTitleText[^>]*>)TITLE/, `$1${title}`).reseal();
  return dcp.write(IS_WINDOWS ? 'stray&\u202e.bin' : `\u001b[2J\nPASS ${HOSTILE}.bin`, 'stray');
}

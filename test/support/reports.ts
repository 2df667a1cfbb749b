// For comparing the report of a resumed or queued run with that of a plain one.
import path from 'node:path';
import type { VerifyReport } from '../../src/api/verify.js';
import { buildDcp, buildImf, tempDir } from './builder/index.js';

/** A folder of packages of every standard, one of them damaged. */
export function buildShelf(): string {
  const shelf = tempDir();
  buildDcp({ reels: 2, subtitles: true, aux: true }).copy(path.join(shelf, 'smpte'));
  buildImf().copy(path.join(shelf, 'imf'));
  const damaged = buildDcp({ standard: 'interop', subtitles: true }).copy(path.join(shelf, 'interop'));
  damaged.zero('picture_r1.mxf', damaged.frame('picture_r1.mxf', 7).offset, 600);
  return shelf;
}

/** The report without what it says of who read the files, and when. */
export function judgement(report: VerifyReport): VerifyReport {
  const provenance = ['createdAt', 'journaledAt', 'fromJournal', 's3'];
  return JSON.parse(JSON.stringify(report, (name, value) => (provenance.includes(name) ? undefined : value)));
}

export function journaled({ packages }: VerifyReport) {
  return packages
    .flatMap(({ assets }) => assets.filter((asset) => asset.journaledAt).map((asset) => asset.path))
    .sort();
}

import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { createFingerprintJob, toFileFingerprint } from '../../src/fingerprint/file-fingerprint.js';
import { restoreHeader } from '../../src/fingerprint/header.js';
import { normalizeSet } from '../../src/rules/imf/descriptor/normalize.js';
import { buildTrack, makeKey } from '../support/builder/vitest.js';
import { SHARED } from '../support/corpus.js';
import { jobFor, localScanner } from '../support/jobs.js';

/** The values that can be compared, by their path. */
const listValues = ({ name, values, parts }) => [
  ...[...values].map(([item, { canonical }]) => `${name}/${item}=${canonical}`),
  ...parts.flatMap(listValues),
];

async function expectRestored(location) {
  const { file } = jobFor(location);
  const { facts } = await localScanner().scan(createFingerprintJob(file, ['sha1'], 'digests'));
  const { track, descriptor } = facts.mxf.header;
  const restored = restoreHeader(toFileFingerprint(file.size, facts).mxf.properties);
  // The wrapping is measured, and is not read from the header.
  expect({ ...restored.track, wrapping: track.wrapping }, location).toEqual(track);
  const [real, kept] = [descriptor, restored.descriptor].map((set) => listValues(normalizeSet(set)));
  expect(kept.toSorted(), location).toEqual(real.filter((each) => kept.includes(each) || each.length < 150).toSorted());
}

test.each([
  {},
  { kind: 'stereo', key: makeKey('one', 'MDIK') },
  { kind: 'sound' },
  { kind: 'aux' },
  { kind: 'atmos' },
  { kind: 'timed-text' },
  { standard: 'imf' },
  { standard: 'imf', kind: 'sound' },
])('a fingerprint gives back the track and its descriptor: %#', async (options) => {
  const { folder, file } = buildTrack(options);
  await expectRestored(folder.path(file));
});

test('and so for the files of other writers', async ({ skip }) => {
  const corpus = path.join(SHARED, 'corpus');
  skip(!existsSync(corpus), 'there is no ../shared/corpus');
  const names = readdirSync(corpus, { recursive: true }).filter((name) => /\.mxf$/i.test(name));
  expect(names.length).toBeGreaterThan(20);
  for (const name of names) await expectRestored(path.join(corpus, name));
});

// Listings that the local disk of a test cannot give: odd keys, and names that match in any case.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createStorage } from '../../src/node/run.js';
import { findPackages } from '../../src/package/find.js';
import { loadPackage } from '../../src/package/load.js';
import { resolvePath } from '../../src/package/paths.js';
import type { Listing, Storage } from '../../src/storage/types.js';
import { buildDcp, Folder } from '../support/builder/vitest.js';

const disk = createStorage();
const film = await disk.list(buildDcp().dir);
const SHELF = 's3://bucket/shelf';

/** The files are on disk, and only their paths are made up. */
const storageOf = (listing: Listing): Storage => ({
  ...disk,
  stat: async () => ({ type: 'folder' }),
  list: async () => new Map(listing),
});
const under = (folder: string): Listing => new Map([...film].map(([name, entry]) => [folder + name, entry]));

const part = fc.constantFrom('', '.', '..', 'a', 'b', 'a b', 'C:', '\\', '%2F');
const folder = fc.array(part, { maxLength: 4 }).map((parts) => parts.map((each) => `${each}/`).join(''));

test('every package is found whole, at a location of its own, whatever the paths are', async () => {
  const stray = await disk.stat(new Folder().write('note.log', 'x').path('note.log'));
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(folder, { minLength: 1, maxLength: 3 }),
      fc.array(folder),
      async (homes, others) => {
        const strays = others.map((each) => [`${each}note.log`, stray] as const);
        const storage = storageOf(new Map([...strays, ...homes.flatMap((home) => [...under(home)])]));
        const { roots: sites } = await findPackages(storage, SHELF);
        expect(sites.map(({ location }) => location).sort()).toEqual(
          homes.map((home) => `${SHELF}/${home}`.slice(0, -1)).sort(),
        );
        for (const site of sites) {
          const { assets } = await loadPackage(storage, site, async () => undefined);
          expect([...assets.values()].map(({ resolution }) => resolution?.status)).toEqual(Array(4).fill('found'));
        }
      },
    ),
    {
      numRuns: 60,
      examples: [
        [['a/'], ['/']],
        [['', '/'], []],
      ],
    },
  );
});

test('a written path leads to a listed file or to none, whatever the listing has', () => {
  fc.assert(
    fc.property(folder, folder, folder, (stored, written, from) => {
      const listing = under(stored);
      const { status, path } = resolvePath(listing, `${written}cpl.xml`, from.slice(0, -1));
      if (status !== 'outside') expect(listing.has(path)).toBe(status === 'found');
    }),
    { numRuns: 2000, examples: [['/', '%2F/', '']] },
  );
  expect(resolvePath(under('a//'), 'a//cpl.xml')).toMatchObject({ status: 'found', path: 'a//cpl.xml' });
});

test('a CPL is found by a name in another case, where the file system opens it so', async () => {
  const dcp = buildDcp().rename('cpl.xml', 'lists/cpl.xml').edit('ASSETMAP.xml', '>cpl.xml', '>lists/cpl.xml');
  const typed = dcp.path('LISTS/CPL.XML');
  const stored = (location: string) => (location === typed ? dcp.path('lists/cpl.xml') : location);
  const storage: Storage = {
    ...disk,
    stat: async (location) => {
      const entry = await disk.stat(stored(location));
      return entry?.type === 'file' ? { ...entry, file: { ...entry.file, location } } : entry;
    },
    open: (file) => disk.open({ ...file, location: stored(file.location) }),
  };
  expect((await findPackages(storage, typed)).roots).toMatchObject([{ location: dcp.dir, only: 'lists/cpl.xml' }]);
});

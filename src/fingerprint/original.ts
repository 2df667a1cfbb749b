// Lets a fingerprint stand in for an original (OV) that is not at hand. It has the lists and the playlists whole, and
// of each other file the hashes and the header.
import { ReadError, ReelcheckError, toFailure } from '../base/errors.js';
import type { MxfFacts, MxfFault } from '../mxf/facts.js';
import { loadPackage } from '../package/load.js';
import type { FileContent } from '../package/loader.js';
import type { Package } from '../package/model.js';
import { isAssetMapName, isTrackFileName } from '../package/names.js';
import { sniff } from '../package/sniff.js';
import type { ScanResult } from '../scan/job.js';
import { createMemorySource, readStart } from '../storage/source.js';
import type { Listing, Storage, StoredFile } from '../storage/types.js';
import { readFingerprint } from './codec.js';
import { looksLikeFingerprint, MAX_FINGERPRINT_BYTES } from './container.js';
import type { FileFingerprint, MxfFingerprint } from './file-fingerprint.js';
import { restoreHeader } from './header.js';
import type { DiffEntry } from './input.js';

const HEAD_BYTES = 64;

/** A fingerprint says only whether a file's structure was sound, and not where it was not. */
function listFaults({ whole, headerSound, consistent }: MxfFingerprint): MxfFault[] {
  if (!whole || !headerSound) {
    return [{ kind: 'malformed', message: 'The file was cut or broken when its fingerprint was made.' }];
  }
  const message =
    "When its fingerprint was made, the file's duration, index or partitions did not agree. Verify the original itself to see how.";
  return consistent ? [] : [{ kind: 'malformed', outsideDcp: 'form', message }];
}

function toResult({ hashes, mxf: stored }: FileFingerprint): ScanResult {
  const facts = { hashes, measuredAt: new Date().toISOString(), fromFingerprint: true };
  if (!stored) return { facts };
  const header = restoreHeader(stored.properties);
  // A fingerprint keeps only so many properties of a header.
  if (stored.headerSound && (!header.track || stored.encrypted !== (header.track.keyId !== null))) {
    return { failure: { kind: 'limit', message: 'its fingerprint does not hold enough of its header' } };
  }
  const mxf: MxfFacts = {
    header: stored.headerSound ? header : undefined,
    partitions: stored.partitions,
    operationalPattern: header.operationalPattern,
    containers: header.containers,
    whole: stored.whole,
    // In a consistent file, the count was the declared duration.
    countedDuration: stored.consistent && !header.track?.timedText ? (header.track?.duration ?? null) : null,
    indexDuration: null,
    essenceKeys: [],
    streams: [],
    faults: listFaults(stored),
    analyses: {},
  };
  return { facts: { ...facts, mxf } };
}

async function tryReadEntries(storage: Storage, file: StoredFile): Promise<DiffEntry[] | undefined> {
  const { location, size } = file;
  try {
    if (!looksLikeFingerprint(await readStart(storage, file, HEAD_BYTES))) return undefined;
    if (size > MAX_FINGERPRINT_BYTES) throw new ReelcheckError(`${location} is too large to be a fingerprint.`);
    return readFingerprint(await readStart(storage, file), location).entries;
  } catch (error) {
    throw new ReelcheckError(`Cannot read ${location}: ${toFailure(error).message}.`);
  }
}

/** Gives nothing if the file is no fingerprint. `results` are by the location of each file in the model. */
export async function tryOpenOriginal(
  storage: Storage,
  stored: StoredFile,
): Promise<{ model: Package; results: Map<string, ScanResult> } | undefined> {
  const entries = await tryReadEntries(storage, stored);
  if (!entries) return undefined;
  const listing: Listing = new Map();
  const contents = new Map<string, FileContent>();
  const results = new Map<string, ScanResult>();
  const byLocation = new Map<string, DiffEntry>();
  for (const entry of entries) {
    const { path, size, fingerprint } = entry;
    const location = `${stored.location}/${path}`;
    listing.set(path, { type: 'file', file: { location, size, version: stored.version } });
    byLocation.set(location, entry);
    if (!fingerprint) continue;
    contents.set(path, { content: fingerprint.mxf || isTrackFileName(path) ? 'mxf' : 'other' });
    results.set(location, toResult(fingerprint));
  }
  const open: Storage['open'] = async ({ location }) => {
    const bytes = byLocation.get(location)?.bytes;
    if (!bytes) throw new ReadError('a fingerprint does not hold it');
    return createMemorySource(bytes);
  };
  const maps = entries.filter(({ path, bytes }) => bytes && !path.includes('/') && sniff(bytes) === 'asset-map');
  const assetMap = (maps.find(({ path }) => isAssetMapName(path)) ?? maps[0])?.path;
  const root = { location: stored.location, listing, assetMap, contents };
  const identify = async ({ location }: StoredFile) => byLocation.get(location)?.fingerprint?.mxf?.id ?? undefined;
  return { model: await loadPackage({ ...storage, open }, root, identify), results };
}

// Finds each file's counterpart in the other input of a diff.
import { createHash } from '#platform';
import type { DiffEntry, DiffInput } from '../fingerprint/input.js';
import { sniff } from '../package/sniff.js';
import { ESSENCE_DIGEST_LENGTH, isEssence, Spans } from '../scan/spans/spans.js';
import { type PairingKey, pairBy } from './pair-by.js';
import type { DiffRunner } from './task.js';

type EntryKey = PairingKey<DiffEntry>;

/** Gives the same hash for two files that have the same essence, however it is wrapped. */
function hashEssence({ fingerprint }: DiffEntry): string | undefined {
  if (!fingerprint?.mxf) return undefined;
  const spans = Spans.unpack(fingerprint.size, fingerprint.spans);
  const hash = createHash('sha1');
  let found = false;
  for (let i = 0; i < spans.count; i++) {
    if (!isEssence(spans.kind(i))) continue;
    hash.update(spans.digest(i).subarray(0, ESSENCE_DIGEST_LENGTH));
    found = true;
  }
  return found ? hash.digest('base64') : undefined;
}

interface PlaylistPosition {
  title: string;
  /** Such as `2 MainSound 1`; empty for the playlist itself. */
  part: string;
}

/** Finds where a playlist first uses each file. A position holds no Id, so it still matches when the Ids are new. */
function findPlaylistPositions({ entries, compositions }: DiffInput): [DiffEntry, PlaylistPosition][] {
  const [byId, byPath] = [new Map<string, PlaylistPosition>(), new Map<string, PlaylistPosition>()];
  for (const { path, title, reels } of compositions) {
    byPath.set(path, { title, part: '' });
    for (const [reel, { resources }] of reels.entries()) {
      const numbers = new Map<string, number>();
      for (const { name, trackFileId } of resources) {
        numbers.set(name, (numbers.get(name) ?? 0) + 1);
        if (trackFileId && !byId.has(trackFileId))
          byId.set(trackFileId, { title, part: `${reel} ${name} ${numbers.get(name)}` });
      }
    }
  }
  return entries.flatMap((entry): [DiffEntry, PlaylistPosition][] => {
    const position = byPath.get(entry.path) ?? byId.get(entry.assetId ?? '');
    return position ? [[entry, position]] : [];
  });
}

function combineKeys(first: EntryKey, second: EntryKey): EntryKey {
  return (entry) => {
    const [x, y] = [first(entry), second(entry)];
    return x === undefined || y === undefined ? undefined : `${x}\n${y}`;
  };
}

const byId: EntryKey = ({ assetId }) => assetId ?? undefined;
const byPath: EntryKey = ({ path }) => path;
const byName: EntryKey = ({ path }) => path.slice(path.lastIndexOf('/') + 1);
const byHash: EntryKey = ({ fingerprint, size }) => (size > 0 ? fingerprint?.hashes.sha1 : undefined);

/** Pairs by Id, then by content, then by position in a playlist, and last by name. The map leads from A to B. */
export async function pairEntries(a: DiffInput, b: DiffInput, runner: DiffRunner): Promise<Map<DiffEntry, DiffEntry>> {
  if (a.single && b.single) return pairBy(a.entries, b.entries, [() => '']);
  const isEitherSingle = a.single || b.single;
  const unlistedByPath: EntryKey = ({ assetId, path }) => (assetId === null ? path : undefined);
  const pairs = pairBy(a.entries, b.entries, [byId, isEitherSingle ? byName : unlistedByPath]);
  const taken = new Set(pairs.values());
  const restOfA = a.entries.filter((entry) => !pairs.has(entry));
  const restOfB = b.entries.filter((entry) => !taken.has(entry));
  if (restOfA.length === 0 || restOfB.length === 0) return pairs;

  const rest = [...restOfA, ...restOfB];
  await runner.fingerprint(rest);
  const essences = new Map(rest.map((entry) => [entry, hashEssence(entry)]));
  const positions = new Map([...findPlaylistPositions(a), ...findPlaylistPositions(b)]);
  const byEssence: EntryKey = (entry) => essences.get(entry);
  const byPart: EntryKey = (entry) => positions.get(entry)?.part;
  const keys: EntryKey[] = [
    combineKeys(byHash, byPath),
    byHash,
    ({ fingerprint }) => fingerprint?.mxf?.id ?? undefined,
    combineKeys(byEssence, byPart),
    byEssence,
    combineKeys(byPart, (entry) => positions.get(entry)?.title),
    combineKeys(byPart, byPath),
    byPart,
    byPath,
    ({ bytes }) => bytes && sniff(bytes),
  ];
  return pairBy(a.entries, b.entries, keys, pairs);
}

// Finds each file's counterpart on the other side.
import { createHash } from '#platform';
import type { DiffEntry, DiffInput } from '../fingerprint/input.js';
import { sniff } from '../package/sniff.js';
import { ESSENCE_DIGEST_LENGTH, isEssence, Spans } from '../scan/spans/spans.js';
import { type Key, pairBy } from './pair-by.js';
import type { Runner } from './task.js';

/** The same for two files with the same essence, however it is wrapped. */
function essenceOf({ survey }: DiffEntry): string | undefined {
  if (!survey?.mxf) return undefined;
  const spans = Spans.unpack(survey.size, survey.spans);
  const hash = createHash('sha1');
  let found = false;
  for (let i = 0; i < spans.count; i++) {
    if (!isEssence(spans.kind(i))) continue;
    hash.update(spans.digest(i).subarray(0, ESSENCE_DIGEST_LENGTH));
    found = true;
  }
  return found ? hash.digest('base64') : undefined;
}

interface Place {
  title: string;
  /** Such as `2 MainSound 1`; empty for the playlist itself. */
  part: string;
}

/** Where each file is first used, in words that hold no Id. */
function placesOf({ items, compositions }: DiffInput): [DiffEntry, Place][] {
  const [byId, byPath] = [new Map<string, Place>(), new Map<string, Place>()];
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
  return items.flatMap((item): [DiffEntry, Place][] => {
    const place = byPath.get(item.path) ?? byId.get(item.assetId ?? '');
    return place ? [[item, place]] : [];
  });
}

function both(first: Key<DiffEntry>, second: Key<DiffEntry>): Key<DiffEntry> {
  return (item) => {
    const [x, y] = [first(item), second(item)];
    return x === undefined || y === undefined ? undefined : `${x}\n${y}`;
  };
}

const byId: Key<DiffEntry> = ({ assetId }) => assetId ?? undefined;
const byPath: Key<DiffEntry> = ({ path }) => path;
const byName: Key<DiffEntry> = ({ path }) => path.slice(path.lastIndexOf('/') + 1);
const byHash: Key<DiffEntry> = ({ survey, size }) => (size > 0 ? survey?.hashes.sha1 : undefined);

/** By Id, then by content, then by place in the composition, and last by name. The map leads from a to b. */
export async function pairItems(a: DiffInput, b: DiffInput, runner: Runner): Promise<Map<DiffEntry, DiffEntry>> {
  if (a.single && b.single) return pairBy(a.items, b.items, [() => '']);
  const lone = a.single || b.single;
  const unlistedByPath: Key<DiffEntry> = ({ assetId, path }) => (assetId === null ? path : undefined);
  const pairs = pairBy(a.items, b.items, [byId, lone ? byName : unlistedByPath]);
  const taken = new Set(pairs.values());
  const [restOfA, restOfB] = [a.items.filter((item) => !pairs.has(item)), b.items.filter((item) => !taken.has(item))];
  if (restOfA.length === 0 || restOfB.length === 0) return pairs;

  const rest = [...restOfA, ...restOfB];
  await runner.survey(rest);
  const essences = new Map(rest.map((item) => [item, essenceOf(item)]));
  const places = new Map([...placesOf(a), ...placesOf(b)]);
  const byEssence: Key<DiffEntry> = (item) => essences.get(item);
  const byPart: Key<DiffEntry> = (item) => places.get(item)?.part;
  const keys: Key<DiffEntry>[] = [
    both(byHash, byPath),
    byHash,
    ({ survey }) => survey?.mxf?.id ?? undefined,
    both(byEssence, byPart),
    byEssence,
    both(byPart, (item) => places.get(item)?.title),
    both(byPart, byPath),
    byPart,
    byPath,
    ({ bytes }) => bytes && sniff(bytes),
  ];
  return pairBy(a.items, b.items, keys, pairs);
}

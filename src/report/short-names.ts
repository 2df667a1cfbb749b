import { groupBy } from '../base/collections.js';

const MIN_STEM_LENGTH = 20;

/** The folder that several locations share, and a short name for each. Real names are long and differ at the end. */
export function shortenLocations(locations: string[]): { root: string; nameOf(location: string): string } {
  const parentOf = (text: string): string => text.slice(0, Math.max(text.lastIndexOf('/'), text.lastIndexOf('\\')) + 1);
  let root = parentOf((locations[0] ?? '').slice(0, -1));
  for (const location of locations) {
    while (root !== '' && (!location.startsWith(root) || location === root)) root = parentOf(root.slice(0, -1));
  }
  if (/^(s3:)?\/*$/.test(root)) root = '';
  return { root, nameOf: (location) => location.slice(root.length) };
}

/** The long start that most of these file names share, such as the composition's title, if there is one. */
export function findSharedStem(paths: (string | null)[]): string | undefined {
  const long = [...new Set(paths)].flatMap((path) => (path && path.length > MIN_STEM_LENGTH ? path : []));
  const groups = [...groupBy(long, (path) => path.slice(0, MIN_STEM_LENGTH)).values()];
  const [group = []] = groups.sort((a, b) => b.length - a.length);
  if (group.length < 2) return undefined;
  const [first = '', last = ''] = [group.sort()[0], group.at(-1)];
  let shared = 0;
  while (shared < first.length && first[shared] === last[shared]) shared++;
  const end = Math.max(...['_', '-', '/'].map((separator) => first.slice(0, shared).lastIndexOf(separator)));
  return end >= MIN_STEM_LENGTH ? first.slice(0, end) : undefined;
}

export function elideStem(path: string, stem: string | undefined, mark = '…'): string {
  return stem === undefined ? path : path.replace(stem, mark);
}

// Real packages have long names that differ only at their ends.
import { groupBy } from '../base/group.js';

const LONG_STEM = 20;

/** The folder that several locations share, and what tells each from the rest. */
export function shortNames(locations: string[]): { root: string; nameOf(location: string): string } {
  const parentOf = (text: string): string => text.slice(0, Math.max(text.lastIndexOf('/'), text.lastIndexOf('\\')) + 1);
  let root = parentOf((locations[0] ?? '').slice(0, -1));
  for (const location of locations) {
    while (root !== '' && (!location.startsWith(root) || location === root)) root = parentOf(root.slice(0, -1));
  }
  if (/^(s3:)?\/*$/.test(root)) root = '';
  return { root, nameOf: (location) => location.slice(root.length) };
}

/** The long start that most of these file names share, such as the composition's title, if there is one. */
export function sharedStem(paths: (string | null)[]): string | undefined {
  const long = [...new Set(paths)].flatMap((path) => (path && path.length > LONG_STEM ? path : []));
  const [group = []] = [...groupBy(long, (path) => path.slice(0, LONG_STEM)).values()].sort(
    (a, b) => b.length - a.length,
  );
  if (group.length < 2) return undefined;
  const [first = '', last = ''] = [group.sort()[0], group.at(-1)];
  let shared = 0;
  while (shared < first.length && first[shared] === last[shared]) shared++;
  const end = Math.max(...['_', '-', '/'].map((separator) => first.slice(0, shared).lastIndexOf(separator)));
  return end >= LONG_STEM ? first.slice(0, end) : undefined;
}

export function withoutStem(path: string, stem: string | undefined, mark = '…'): string {
  return stem === undefined ? path : path.replace(stem, mark);
}

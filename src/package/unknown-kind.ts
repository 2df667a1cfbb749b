// A document that is too damaged to say what it is, or that stands where a CPL should, must not pass for a sidecar.
import type { DocumentKind } from './model.js';

/** Whether a CPL plays the document, and the state of the package around it. */
type Use = Record<'played' | 'inImf' | 'hasCpl' | 'allRead' | 'allFound', boolean>;

type Root = 'none' | 'html' | 'foreign';

/** A web page is usually a server's error, saved under the name of the file that was asked for. */
const RUINED: Root[] = ['none', 'html'];

/** The first row that matches decides. A column that a row leaves out matches anything. */
const KINDS: { root?: Root[]; type?: RegExp; use?: Partial<Use>; kind: DocumentKind }[] = [
  // Subtitles are the only XML that a CPL plays.
  { root: ['none'], use: { played: true }, kind: 'subtitle' },
  { use: { played: true }, kind: 'other' },
  // A package needs a CPL, and no unread file can be it.
  { root: RUINED, use: { hasCpl: false, allRead: true }, kind: 'cpl' },
  // An IMF package may list any XML as a sidecar, so the Type shows nothing.
  { use: { inImf: true }, kind: 'other' },
  { root: RUINED, type: /^(text|application)\/(x-)?xml/i, kind: 'cpl' },
  { root: RUINED, type: /^$/, use: { allRead: true }, kind: 'cpl' },
  { root: ['foreign'], use: { hasCpl: false, allRead: true, allFound: true }, kind: 'cpl' },
  { root: ['foreign'], type: /kind=cpl/i, kind: 'cpl' },
];

/** The kind of a document whose root element is absent or unknown. `type` is its Type in the packing list, or ''. */
export function inferKind(rootName: string | undefined, type: string, use: Use): DocumentKind {
  const root = rootName === undefined ? 'none' : rootName.toLowerCase() === 'html' ? 'html' : 'foreign';
  const names = Object.keys(use) as (keyof Use)[];
  const fitsUse = (wanted?: Partial<Use>) => names.every((name) => (wanted?.[name] ?? use[name]) === use[name]);
  const rows = KINDS.filter((row) => (row.root?.includes(root) ?? true) && (row.type?.test(type) ?? true));
  return rows.find((row) => fitsUse(row.use))?.kind ?? 'other';
}

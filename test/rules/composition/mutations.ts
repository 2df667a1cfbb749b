// Every small change to every element and attribute of a package's documents, as a mastering tool might make it.
import { verify } from '../../../src/index.js';
import { type BuiltPackage, buildDcp, buildImf, findings } from '../../support/builder/index.js';

export interface Mutation {
  file: string;
  /** Local names from below the root, with `@name` for an attribute. */
  path: string;
  /** `removed`, `emptied`, `doubled`, `renamed`, or `=` and the new value. */
  change: string;
  text: string;
}

const ODD_VALUES = ['x', '0', '-1', '1.5', '24/1', '0 0', '9'.repeat(20), 'not base64!', 'AAAA'];

const DCP = { frames: 48, subtitles: true, captions: true, markers: true };
export const PACKAGES: Record<string, () => BuiltPackage> = {
  smpte: () => buildDcp({ ...DCP, reels: 2, aux: true, atmos: true, metadata: true }),
  stereo: () => buildDcp({ stereo: true, encrypted: true, signed: false }),
  interop: () => buildDcp({ ...DCP, standard: 'interop' }),
  imf: () => buildImf({ segments: 2, subtitles: true, markers: true }),
};

export function documentsOf(built: BuiltPackage): string[] {
  const listed = built.assets.map(({ file }) => file).filter((file) => file.endsWith('.xml'));
  return [...listed, built.assetMap, built.assetMap.replace('ASSETMAP', 'VOLINDEX')];
}

/** Each path is changed where it first comes. */
export function* mutationsOf(file: string, text: string): Iterable<Mutation> {
  const open: { name: string; start: number; tag: string }[] = [];
  const seen = new Set<string>();
  for (const { 0: tag, 1: closing, 2: name, index } of text.matchAll(/<(\/?)([\w:.-]+)[^>]*>/g)) {
    if (!closing) open.push({ name: name.replace(/.*:/, ''), start: index, tag });
    if (!closing && !tag.endsWith('/>')) continue;
    const path = open
      .slice(1)
      .map((each) => each.name)
      .join('/');
    const [{ start, tag: opening }] = open.splice(-1);
    if (seen.has(path)) continue;
    seen.add(path);
    const own = text.slice(start, index + tag.length);
    const changed = (change: string, to: string, at = path): Mutation[] =>
      to === own ? [] : [{ file, path: at, change, text: text.slice(0, start) + to + text.slice(start + own.length) }];
    yield* changed('renamed', own.replace(name, `${name}X`).replace(new RegExp(`</${name}>$`), `</${name}X>`));
    for (const [whole, attribute] of opening.matchAll(/ (?!xmlns)([\w:]+)="[^"]*"/g)) {
      const at = `${path}@${attribute}`;
      yield* changed('removed', own.replace(whole, ''), at);
      yield* changed('emptied', own.replace(whole, ` ${attribute}=""`), at);
      yield* changed('=x', own.replace(whole, ` ${attribute}="x"`), at);
    }
    if (closing) yield* changed('emptied', opening + tag);
    if (path === '') continue;
    yield* changed('removed', '');
    yield* changed('doubled', own + own);
    if (!closing || own.slice(opening.length, -tag.length).includes('<')) continue;
    for (const value of ODD_VALUES) yield* changed(`=${value}`, opening + value + tag);
  }
}

/** What is found after a change that was not found before it. */
export async function tryMutations(built: BuiltPackage, mutations: Mutation[], quick = false) {
  const check = async ({ dir }: BuiltPackage) => findings(await verify(dir, { jobs: 1, quick }));
  const before = new Set((await check(built)).map(({ message }) => message));
  const results = [];
  for (const mutation of mutations) {
    const copy = built.copy().write(mutation.file, mutation.text).reseal();
    results.push({ ...mutation, found: (await check(copy)).filter(({ message }) => !before.has(message)) });
    copy.remove();
  }
  return results;
}

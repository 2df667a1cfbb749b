// Turns an archive's members, whose names and links are not trusted, into the listing of a folder.
import { posixPath } from '#platform';
import { groupBy } from '../../base/collections.js';
import { LimitError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { quote } from '../../base/words.js';
import { joinLocation } from '../location.js';
import { type Entry, LINK_OUT_OF_ARCHIVE, type Listing, OUT_OF_ARCHIVE, type StoredFile } from '../types.js';
import { markSuspects } from './bomb.js';
import { checkMemberCount, MAX_NAME_LENGTH, type RawContent, type RawMember } from './raw-member.js';

/** By clean path. */
type Contents = Map<string, RawContent>;

const MAX_LINK_STEPS = 16;
/** Links may repeat an archive's bytes this many times, as when many versions of a film share their picture. */
const MAX_REPEATS = 64;
const FOLDER: RawContent = { type: 'folder' };
const AMBIGUOUS: RawContent = {
  type: 'unreadable',
  message: 'the archive has this name twice, so it is not known which one counts; ask for a new archive',
};

/**
 * The path at which programs unpack a member: with slashes, and without a drive or a slash at its start.
 * Undefined if it leads out of the archive.
 */
function cleanPath(name: string): string | undefined {
  if (name.length > MAX_NAME_LENGTH) throw new LimitError('a name in the archive has more than 4,096 characters');
  const parts = name.replace(/^[a-z]:(?=[/\\])/i, '').split(/[/\\]/);
  if (parts.includes('..') || name.includes('\0')) return undefined;
  return parts.filter((part) => part !== '' && part !== '.').join('/');
}

function* listFoldersAbove(path: string): Generator<string> {
  for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) yield path.slice(0, end);
}

/** Adds a member and the folders above it. A name that is used twice stands for neither member. */
function addMember(contents: Contents, path: string, content: RawContent): void {
  const known = contents.get(path);
  contents.set(path, !known || (known.type === 'folder' && content.type === 'folder') ? content : AMBIGUOUS);
  for (const folder of listFoldersAbove(path)) {
    const above = contents.get(folder);
    contents.set(folder, !above || above.type === 'folder' ? FOLDER : AMBIGUOUS);
    if (above) break;
  }
  checkMemberCount(contents.size);
}

/** The path that a link finally leads to. Only the archive's own members are consulted, never the disk. */
function followLink(contents: Contents, link: string): string | undefined {
  let path: string | undefined = link;
  for (let steps = 0; path !== undefined && steps < MAX_LINK_STEPS; steps++) {
    // A folder on the way may be a link too.
    const at: string = [...listFoldersAbove(path)].findLast((each) => contents.get(each)?.type === 'link') ?? path;
    const content = contents.get(at);
    if (content?.type !== 'link') return content || path === '' ? path : undefined;
    if (!content.isHard && posixPath.isAbsolute(content.target)) return undefined;
    const target = content.isHard ? content.target : posixPath.join(posixPath.dirname(at), content.target);
    path = cleanPath(target + path.slice(at.length));
  }
  return undefined;
}

/** Puts in each link's place what it leads to. */
function resolveLinks(contents: Contents): void {
  const links = [...contents].flatMap(([path, { type }]) =>
    type === 'link' ? { path, target: followLink(contents, path) } : [],
  );
  for (const { path, target } of links) {
    if (target === undefined) contents.set(path, { type: 'special', what: LINK_OUT_OF_ARCHIVE });
    else if (target === '' || path.startsWith(`${target}/`)) {
      contents.set(path, { type: 'special', what: 'a link to a folder above itself' });
    } else contents.set(path, contents.get(target) ?? FOLDER);
  }
  const byFolder = groupBy(links, ({ path, target }) => (contents.get(path)?.type === 'folder' ? target : undefined));
  for (const [path, content] of byFolder.size > 0 ? [...contents] : []) {
    for (const folder of listFoldersAbove(path)) {
      for (const link of byFolder.get(folder) ?? [])
        addMember(contents, link.path + path.slice(folder.length), content);
    }
  }
}

function refuseRepeats(members: RawMember[], contents: Contents): void {
  const sumSizes = (all: RawContent[]): number => all.reduce((sum, each) => sum + ('size' in each ? each.size : 0), 0);
  if (sumSizes([...contents.values()]) > MAX_REPEATS * sumSizes(members)) {
    throw new LimitError(`links in the archive repeat its files more than ${MAX_REPEATS} times`);
  }
}

/** `start` is where the archive begins in its file: 0, unless it is itself a member. */
export function toListing(members: RawMember[], archive: StoredFile, start: number): Listing {
  markSuspects(members.filter((member) => member.type === 'file'));
  const listing: Listing = new Map();
  const contents: Contents = new Map();
  for (const member of members) {
    const path = cleanPath(member.name);
    if (path === undefined) {
      const message = `the name ${quote(member.name)} in it leads out of the archive, so that file was not read; do not unpack the archive, and ask for a new one`;
      if (!listing.has(OUT_OF_ARCHIVE)) listing.set(OUT_OF_ARCHIVE, { type: 'unreadable', message });
    } else if (path.split('/').length > LIMITS.folderDepth + 1) {
      throw new LimitError(`folders in the archive are more than ${LIMITS.folderDepth} deep`);
    } else if (path !== '') {
      // tar writes a file that it was given twice as a link to itself.
      const isRepeat = member.type === 'link' && member.isHard && cleanPath(member.target) === path;
      if (!isRepeat) addMember(contents, path, member);
    }
  }
  resolveLinks(contents);
  refuseRepeats(members, contents);

  function toEntry(path: string, content: RawContent): Entry {
    if (content.type === 'folder' || content.type === 'link') return { type: 'folder' };
    if (content.type !== 'file') return content;
    const { size, data } = content;
    const member = { ...data, offset: start + data.offset, archive: archive.member?.archive ?? archive };
    const location = joinLocation(archive.location, path);
    return { type: 'file', file: { location, size, version: archive.version, member } };
  }
  for (const [path, content] of [...contents].sort(([a], [b]) => (a < b ? -1 : 1))) {
    listing.set(path, toEntry(path, content));
  }
  return listing;
}

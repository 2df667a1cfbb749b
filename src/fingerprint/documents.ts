import { LimitError } from '../base/errors.js';
import type { Composition } from '../package/composition.js';
import { readComposition } from '../package/cpl/index.js';
import { sniff } from '../package/sniff.js';
import type { XmlElement } from '../xml/element.js';
import { parseXml } from '../xml/parse.js';

const PACKAGE_DOCUMENTS = ['asset-map', 'volume-index', 'pkl', 'cpl'];

/** Whether a file with this start describes a package. Subtitles are essence, and any other XML may be essence too. */
export function isPackageDocument(head: Buffer): boolean {
  return PACKAGE_DOCUMENTS.includes(sniff(head));
}

/** Undefined if the XML is malformed or past a limit. The file can then still be compared as bytes. */
export async function tryParseRoot(bytes: Buffer): Promise<XmlElement | undefined> {
  try {
    return (await parseXml(bytes)).root;
  } catch (error) {
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}

export async function readCompositions(files: { path: string; bytes?: Buffer }[]): Promise<Composition[]> {
  const compositions: Composition[] = [];
  for (const { path, bytes } of files) {
    const root = bytes && sniff(bytes) === 'cpl' ? await tryParseRoot(bytes) : undefined;
    if (root) compositions.push(readComposition(path, root));
  }
  return compositions;
}

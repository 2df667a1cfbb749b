import { complaint } from './complaints.js';
import { Malformed, type XmlDocument } from './document.js';
import { encodingOf, refuseLarge, toUtf8 } from './encoding.js';
import { loadLibXml } from './libxml.js';
import { readSignature } from './signature/read.js';
import { byteOrderOf, isSpace } from './sniff.js';
import { survey } from './survey.js';
import { TreeBuilder } from './tree.js';

const SIGNABLE = ['CompositionPlaylist', 'PackingList'];

/** Parses a document into plain data. A fault is returned as `malformed`; past a limit, it throws LimitError. */
export async function parseXml(bytes: Uint8Array): Promise<XmlDocument> {
  refuseLarge(bytes.length);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = encodingOf(buffer);
  try {
    refuseOtherContent(buffer);
    return await parseUtf8(toUtf8(buffer), encoding);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    return { encoding, malformed: { message: error.message, line: error.line } };
  }
}

function refuseOtherContent(bytes: Buffer): void {
  const { encoding, mark } = byteOrderOf(bytes);
  if (encoding !== 'UTF-8') return;
  let at = mark;
  while (isSpace(bytes[at])) at++;
  if (at === bytes.length) throw new Malformed('it is empty');
  // Zeroes get a message of their own.
  if (bytes[at] !== 0x3c && bytes[at] !== 0) throw new Malformed('it does not start with <, as XML does', 1);
}

async function parseUtf8(utf8: Buffer, encoding: string): Promise<XmlDocument> {
  const { lines, cutAt } = survey(utf8);
  const lib = await loadLibXml();
  const result = lib.parse(utf8, (document): XmlDocument => {
    const builder = new TreeBuilder(lib, lines);
    const root = builder.root(lib.root(document));
    const paddedNamespaces = [...builder.paddedNamespaces].map(([namespace, line]) => ({ namespace, line }));
    const signature = SIGNABLE.includes(root.name) ? readSignature(lib, document, root) : undefined;
    return { root, encoding, paddedNamespaces, signature };
  });
  return 'value' in result ? result.value : { encoding, malformed: complaint(result.error, cutAt) };
}

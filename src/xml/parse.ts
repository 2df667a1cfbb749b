import { MalformedError, type XmlDocument, type XmlFault } from './document.js';
import { detectByteOrder, detectEncoding, isSpace, refuseLarge, toUtf8 } from './encoding.js';
import { loadLibXml, type ParserError } from './libxml.js';
import { prescan } from './prescan.js';
import { readSignature } from './signature/read.js';
import { TreeBuilder } from './tree.js';

const SIGNABLE = ['CompositionPlaylist', 'PackingList', 'DCinemaSecurityMessage'];

/** Parses a document into plain data. A fault is returned as `malformed`; past a limit, it throws LimitError. */
export async function parseXml(bytes: Uint8Array): Promise<XmlDocument> {
  refuseLarge(bytes.length);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = detectEncoding(buffer);
  try {
    refuseOtherContent(buffer);
    return await parseUtf8(toUtf8(buffer), encoding);
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    return { encoding, malformed: { message: error.message, line: error.line } };
  }
}

function refuseOtherContent(bytes: Buffer): void {
  const { encoding, mark } = detectByteOrder(bytes);
  if (encoding !== 'UTF-8') return;
  let at = mark;
  while (isSpace(bytes[at])) at++;
  if (at === bytes.length) throw new MalformedError('it is empty');
  // Zeroes get a message of their own.
  if (bytes[at] !== 0x3c && bytes[at] !== 0) throw new MalformedError('it does not start with <, as XML does', 1);
}

async function parseUtf8(utf8: Buffer, encoding: string): Promise<XmlDocument> {
  const { lines, cutAt } = prescan(utf8);
  const lib = await loadLibXml();
  const result = lib.parse(utf8, (document): XmlDocument => {
    const builder = new TreeBuilder(lib, lines);
    const root = builder.build(lib.root(document));
    const paddedNamespaces = [...builder.paddedNamespaces].map(([namespace, line]) => ({ namespace, line }));
    const signature = SIGNABLE.includes(root.name) ? readSignature(lib, document, root) : undefined;
    return { root, encoding, paddedNamespaces, signature };
  });
  return 'value' in result ? result.value : { encoding, malformed: explainParserError(result.error, cutAt) };
}

/** libxml2's commonest complaints, and the same in plain words. */
const PLAIN_MESSAGES: [RegExp, string][] = [
  [/^Opening and ending tag mismatch: (\S+) line (\d+) and (\S+)/, '<$1> on line $2 is closed by </$3>'],
  [/^(xmlParseEntityRef|EntityRef|xmlParseStringEntityRef)/, 'an & is not written as &amp;'],
  [/^Entity '(.*)' not defined/, '&$1; is not an entity that XML knows'],
  [/^StartTag: invalid element name/, 'a < that starts no element is not written as &lt;'],
  [/^(XML or text|XML) declaration (not at start|allowed only)/, 'something comes before the XML declaration'],
  [/^Extra content at the end/, 'there is more after the end of the root element'],
  [/^Namespace prefix (\S+) .*is not defined/, 'the namespace prefix $1 is not declared'],
  [/^Attribute (\S+) redefined/, 'an element has the attribute $1 twice'],
  [/invalid (?:Char|xmlChar) value (\d+)/, 'it holds a character (code $1) that XML forbids'],
  [/^Start tag expected/, 'it has no root element'],
];

/** Says why libxml2 refused a document. `cutAt` is the last line, if the text ends inside the root element. */
function explainParserError(error: ParserError | undefined, cutAt: number | undefined): XmlFault {
  const said = error?.message.split('\n', 1)[0]?.slice(0, 200) ?? 'the parser gives no reason';
  const line = error?.line || undefined;
  for (const [pattern, plain] of PLAIN_MESSAGES) {
    const match = pattern.exec(said);
    // A cut through an end tag or an entity gives one of these errors too, but always on the last line.
    if (match && (line !== cutAt || cutAt === 1)) {
      return { message: plain.replace(/\$(\d)/g, (_, group) => match[Number(group)] ?? ''), line };
    }
  }
  if (cutAt !== undefined && (line === cutAt || said.startsWith('Premature end'))) {
    return { message: 'it is cut short, and ends before its elements are closed', line: cutAt };
  }
  return { message: `its markup is broken (${said.trim()})`, line };
}

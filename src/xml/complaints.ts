import type { XmlFault } from './document.js';
import type { ParserError } from './libxml.js';

/** libxml2's commonest complaints, and the same in plain words. */
const PLAIN: [RegExp, string][] = [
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

/** Why libxml2 refused a document. `cutAt` is its last line, if it ends before its root element does. */
export function complaint(error: ParserError | undefined, cutAt: number | undefined): XmlFault {
  const said = error?.message.split('\n', 1)[0]?.slice(0, 200) ?? 'the parser gives no reason';
  const line = error?.line || undefined;
  for (const [pattern, plain] of PLAIN) {
    const match = pattern.exec(said);
    // A cut through an end tag or an entity looks like one of these, but is always on the last line.
    if (match && (line !== cutAt || cutAt === 1)) {
      return { message: plain.replace(/\$(\d)/g, (_, group) => match[Number(group)] ?? ''), line };
    }
  }
  if (cutAt !== undefined && (line === cutAt || said.startsWith('Premature end'))) {
    return { message: 'it is cut short, and ends before its elements are closed', line: cutAt };
  }
  return { message: `its markup is broken (${said.trim()})`, line };
}

// Distinguished names. Writers differ in order, spacing, escapes and the spelling of types, so names are parsed.

const ALIASES: Record<string, string[]> = {
  CN: ['2.5.4.3'],
  SERIALNUMBER: ['2.5.4.5'],
  C: ['2.5.4.6'],
  L: ['2.5.4.7'],
  ST: ['2.5.4.8', 'S'],
  STREET: ['2.5.4.9'],
  O: ['2.5.4.10'],
  OU: ['2.5.4.11'],
  DNQUALIFIER: ['2.5.4.46', 'DNQ'],
  EMAILADDRESS: ['1.2.840.113549.1.9.1', 'E', 'EMAIL'],
  DC: ['0.9.2342.19200300.100.1.25'],
};
const MAX_NAME_LENGTH = 4096;

const TYPE = String.raw`\s*(?:OID\.)?([\w.-]+)\s*=\s*`;
const QUOTED = String.raw`"((?:\\.|[^"\\])*)"\s*`;
/**
 * Writers often leave a `+` in a dnQualifier unescaped, so `+` ends a value only where another part clearly follows.
 */
const BARE = String.raw`((?:\\.|(?!\s\+\s|\+(?:CN|OU?)=[^,;\s])[^,;\\])*)\s?`;
const PART = new RegExp(`${TYPE}(?:${QUOTED}|${BARE})(?:[,;+]|$)|(.+)`, 'gisy');

/** The types and values of a name. A type that is not in ALIASES becomes `?`, as its spellings cannot be compared. */
function parseName(name: string): [type: string, value: string][] {
  return [...name.slice(0, MAX_NAME_LENGTH).matchAll(PART)].map(([, written = '', quoted, bare, unparsed = '']) => {
    const upper = written.toUpperCase();
    const type = Object.keys(ALIASES).find((each) => each === upper || ALIASES[each]?.includes(upper));
    return [type ?? '?', decode(quoted ?? bare ?? unparsed).trim()];
  });
}

function decode(value: string): string {
  // The hex of a DER string: a tag, a length and the characters.
  const hex = /^#[\da-f]{2}(?:81)?[\da-f]{2}((?:[\da-f]{2})*)\s*$/i.exec(value)?.[1];
  if (hex !== undefined) return Buffer.from(hex, 'hex').toString();
  return value.replace(/((?:\\[\da-f]{2})+)|\\(.)/gis, (_, bytes: string | undefined, character: string) =>
    bytes ? Buffer.from(bytes.replaceAll('\\', ''), 'hex').toString() : character,
  );
}

export function findNamePart(name: string, type: 'CN' | 'O' | 'DNQUALIFIER'): string | undefined {
  return parseName(name).find(([each]) => each === type)?.[1];
}

/** A key that is equal for all spellings of one name. */
export function toNameKey(name: string): string {
  const parts = parseName(name).map(([type, value]) => `${type}=${value.replace(/\s+/g, ' ').toLowerCase()}`);
  // What is too long to parse is compared as it is written.
  return parts.sort().join('\n') + name.slice(MAX_NAME_LENGTH);
}

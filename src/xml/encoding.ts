import { isAscii, isUtf8 } from '#platform';
import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { formatNumber } from '../base/words.js';
import { MalformedError } from './document.js';

const PIECE_BYTES = 64 * 1024;
const CUT_CHARACTER = 'it is cut short, in the middle of a character';
const DECLARATION = /^<\?xml\s[^>]*?\bencoding\s*=\s*["']([A-Za-z][\w.-]{0,39})["']/;

/** The encoding of a document: what its first bytes show, or else what it declares. */
export function detectEncoding(bytes: Buffer): string {
  const { encoding, mark } = detectByteOrder(bytes);
  if (mark > 0 || encoding !== 'UTF-8') return encoding.replace(/[LB]E$/, '');
  const declared = DECLARATION.exec(bytes.toString('latin1', 0, 256))?.[1]?.toUpperCase() ?? 'UTF-8';
  return declared === 'UTF8' || (/^(US-)?ASCII$/.test(declared) && isAscii(bytes)) ? 'UTF-8' : declared;
}

/** The document as UTF-8 without a byte-order mark. The parser is given nothing else. */
export function toUtf8(bytes: Buffer): Buffer {
  const { encoding: shown, mark } = detectByteOrder(bytes);
  const body = bytes.subarray(mark);
  if (shown.startsWith('UTF-32')) throw new MalformedError('it is in UTF-32, which many XML readers cannot read');
  const encoding = shown === 'UTF-8' ? detectEncoding(bytes) : shown;
  if (shown === 'UTF-8' && /^(UTF-?(16|32)|UCS|UNICODE)/.test(encoding)) {
    throw new MalformedError(`it declares the encoding ${encoding}, but is written with one byte a character`, 1);
  }
  const utf8 = encoding === 'UTF-8' ? body : transcode(body, encoding);
  refuseZeroes(utf8);
  if (!isUtf8(utf8)) throw explainBadUtf8(utf8);
  return utf8;
}

function findLineAt(bytes: Buffer, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at++) if (endsLine(bytes, at)) line++;
  return line;
}

export function endsLine(bytes: Buffer, at: number): boolean {
  const byte = bytes[at];
  return byte === 0x0a || (byte === 0x0d && bytes[at + 1] !== 0x0a);
}

function transcode(bytes: Buffer, encoding: string): Buffer {
  if (/^(US-)?ASCII$/.test(encoding)) {
    const at = bytes.findIndex((byte) => byte > 0x7f);
    throw new MalformedError(`it declares the encoding ${encoding}, but holds other characters`, findLineAt(bytes, at));
  }
  const decode = createDecoder(encoding);
  const pieces: Buffer[] = [];
  let length = 0;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    const piece = Buffer.from(decode(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length));
    pieces.push(piece);
    length += piece.length;
    refuseLarge(length);
  }
  return Buffer.concat(pieces);
}

function createDecoder(encoding: string): (piece: Buffer, last: boolean) => string {
  // TextDecoder takes these names to mean Windows-1252, and a signature would show the difference.
  if (/^(ISO[-_]?8859-1|LATIN-?1)$/.test(encoding)) return (piece) => piece.toString('latin1');
  const unknown = (): MalformedError => new MalformedError(`it declares an unknown encoding, ${encoding}`, 1);
  const decoder = attempt(() => new TextDecoder(encoding, { fatal: true }), unknown);
  const invalid = (): MalformedError => new MalformedError(`its bytes are not valid ${encoding}`);
  const cut = (): MalformedError => new MalformedError(CUT_CHARACTER);
  // Always decode as a stream: Node 20's shortcut for a whole buffer reads Windows-1252 as Latin-1.
  return (piece, last) =>
    attempt(() => decoder.decode(piece, { stream: true }), invalid) +
    (last ? attempt(() => decoder.decode(), cut) : '');
}

function attempt<T>(work: () => T, fault: () => MalformedError): T {
  try {
    return work();
  } catch {
    throw fault();
  }
}

export function refuseLarge(length: number): void {
  if (length > LIMITS.xmlBytes) {
    throw new LimitError(`It is larger than the limit of ${LIMITS.xmlBytes / 2 ** 20} MiB for an XML document.`);
  }
}

function refuseZeroes(bytes: Buffer): void {
  const start = bytes.indexOf(0);
  if (start < 0) return;
  let end = start;
  while (bytes[end] === 0) end++;
  if (start === 0 && end === bytes.length) throw new MalformedError('it holds nothing but zero bytes');
  const zeroes = end - start === 1 ? 'a zero byte' : `${formatNumber(end - start)} zero bytes`;
  throw new MalformedError(`it ${end === bytes.length ? 'ends in' : 'holds'} ${zeroes}`, findLineAt(bytes, start));
}

function findFirstBadByte(bytes: Buffer): number {
  const continues = (byte = 0): boolean => (byte & 0xc0) === 0x80;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + PIECE_BYTES;
    for (let spare = 3; spare > 0 && continues(bytes[end]); spare--) end++;
    const piece = bytes.subarray(start, end);
    if (isUtf8(piece)) continue;
    // Decoding changes nothing before the first bad sequence.
    const mended = Buffer.from(piece.toString());
    let at = 0;
    while (at < piece.length && piece[at] === mended[at]) at++;
    while (at > 0 && continues(mended[at])) at--;
    return start + at;
  }
  return bytes.length;
}

function explainBadUtf8(bytes: Buffer): MalformedError {
  const at = findFirstBadByte(bytes);
  const line = findLineAt(bytes, at);
  if (bytes.length - at < 4 && !bytes.includes('>', at)) return new MalformedError(CUT_CHARACTER, line);
  const byte = `0x${bytes.toString('hex', at, at + 1).toUpperCase()}`;
  const hint = 'it may have been saved as Windows-1252 or Latin-1';
  return new MalformedError(`it claims to be UTF-8, but the byte ${byte} is not; ${hint}`, line);
}

/** The encodings that a document's first bytes can show. */
export interface ByteOrder {
  encoding: 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32LE' | 'UTF-32BE';
  /** The length of the byte-order mark; 0 if there is none. */
  mark: number;
}

/** Goes by the byte-order mark, or else by the zero bytes of the first character, which must be ASCII. */
export function detectByteOrder(head: Uint8Array): ByteOrder {
  const [a, b, c, d] = head;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: 'UTF-8', mark: 3 };
  if (a === 0xff && b === 0xfe) {
    return c === 0 && d === 0 ? { encoding: 'UTF-32LE', mark: 4 } : { encoding: 'UTF-16LE', mark: 2 };
  }
  if (a === 0xfe && b === 0xff) return { encoding: 'UTF-16BE', mark: 2 };
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return { encoding: 'UTF-32BE', mark: 4 };
  if (canStartXml(a) && b === 0 && c && d === 0) return { encoding: 'UTF-16LE', mark: 0 };
  if (a === 0 && canStartXml(b) && c === 0 && d) return { encoding: 'UTF-16BE', mark: 0 };
  return { encoding: 'UTF-8', mark: 0 };
}

export function isSpace(code: number | undefined): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

function canStartXml(code: number | undefined): boolean {
  return code === 0x3c || isSpace(code);
}

/** Whether a file that starts with these bytes is meant to be XML. It may still be malformed. */
export function looksLikeXml(head: Uint8Array): boolean {
  const { encoding, mark } = detectByteOrder(head);
  const width = encoding === 'UTF-8' ? 1 : encoding.startsWith('UTF-16') ? 2 : 4;
  let at = mark + (encoding.endsWith('BE') ? width - 1 : 0);
  while (isSpace(head[at])) at += width;
  return head[at] === 0x3c && /[?!_a-z]/i.test(String.fromCharCode(head[at + width] ?? 0));
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const { encoding } = detectByteOrder(bytes);
  const unmarked = bytes[1] === 0 ? 'UTF-16LE' : bytes[0] === 0 ? 'UTF-16BE' : 'UTF-8';
  return new TextDecoder(encoding.startsWith('UTF-16') ? encoding : unmarked).decode(bytes);
}

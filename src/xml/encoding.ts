import { isAscii, isUtf8 } from '#platform';
import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { formatNumber } from '../base/words.js';
import { Malformed } from './document.js';
import { byteOrderOf } from './sniff.js';

const PIECE = 64 * 1024;
const CUT_CHARACTER = 'it is cut short, in the middle of a character';
const DECLARATION = /^<\?xml\s[^>]*?\bencoding\s*=\s*["']([A-Za-z][\w.-]{0,39})["']/;

/** The encoding of a document: what its first bytes show, or else what it declares. */
export function encodingOf(bytes: Buffer): string {
  const { encoding, mark } = byteOrderOf(bytes);
  if (mark > 0 || encoding !== 'UTF-8') return encoding.replace(/[LB]E$/, '');
  const declared = DECLARATION.exec(bytes.toString('latin1', 0, 256))?.[1]?.toUpperCase() ?? 'UTF-8';
  return declared === 'UTF8' || (/^(US-)?ASCII$/.test(declared) && isAscii(bytes)) ? 'UTF-8' : declared;
}

/** The document as UTF-8 without a byte-order mark, which is all that the parser is ever given. */
export function toUtf8(bytes: Buffer): Buffer {
  const { encoding: shown, mark } = byteOrderOf(bytes);
  const body = bytes.subarray(mark);
  if (shown.startsWith('UTF-32')) throw new Malformed('it is in UTF-32, which XML readers need not know');
  const encoding = shown === 'UTF-8' ? encodingOf(bytes) : shown;
  if (shown === 'UTF-8' && /^(UTF-?(16|32)|UCS|UNICODE)/.test(encoding)) {
    throw new Malformed(`it declares the encoding ${encoding}, but is written with one byte a character`, 1);
  }
  const utf8 = encoding === 'UTF-8' ? body : transcode(body, encoding);
  refuseZeroes(utf8);
  if (!isUtf8(utf8)) throw notUtf8(utf8);
  return utf8;
}

/** The line that a byte is on. */
function lineAt(bytes: Buffer, offset: number): number {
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
    throw new Malformed(`it declares the encoding ${encoding}, but holds other characters`, lineAt(bytes, at));
  }
  const decode = decoderOf(encoding);
  const pieces: Buffer[] = [];
  let length = 0;
  for (let at = 0; at < bytes.length; at += PIECE) {
    const piece = Buffer.from(decode(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length));
    pieces.push(piece);
    length += piece.length;
    refuseLarge(length);
  }
  return Buffer.concat(pieces);
}

function decoderOf(encoding: string): (piece: Buffer, last: boolean) => string {
  // TextDecoder takes these names to mean Windows-1252, and a signature would show the difference.
  if (/^(ISO[-_]?8859-1|LATIN-?1)$/.test(encoding)) return (piece) => piece.toString('latin1');
  const decoder = attempt(
    () => new TextDecoder(encoding, { fatal: true }),
    () => new Malformed(`it declares an unknown encoding, ${encoding}`, 1),
  );
  const invalid = (): Malformed => new Malformed(`its bytes are not valid ${encoding}`);
  const cut = (): Malformed => new Malformed(CUT_CHARACTER);
  // Always as a stream, because Node 20's shortcut for a whole buffer reads Windows-1252 as Latin-1.
  return (piece, last) =>
    attempt(() => decoder.decode(piece, { stream: true }), invalid) +
    (last ? attempt(() => decoder.decode(), cut) : '');
}

function attempt<T>(work: () => T, fault: () => Malformed): T {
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
  if (start === 0 && end === bytes.length) throw new Malformed('it holds nothing but zero bytes');
  const zeroes = end - start === 1 ? 'a zero byte' : `${formatNumber(end - start)} zero bytes`;
  throw new Malformed(`it ${end === bytes.length ? 'ends in' : 'holds'} ${zeroes}`, lineAt(bytes, start));
}

function firstBadByte(bytes: Buffer): number {
  const continues = (byte = 0): boolean => (byte & 0xc0) === 0x80;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + PIECE;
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

function notUtf8(bytes: Buffer): Malformed {
  const at = firstBadByte(bytes);
  const line = lineAt(bytes, at);
  if (bytes.length - at < 4 && !bytes.includes('>', at)) {
    return new Malformed(CUT_CHARACTER, line);
  }
  const byte = `0x${bytes.toString('hex', at, at + 1).toUpperCase()}`;
  return new Malformed(
    `it claims to be UTF-8, but the byte ${byte} is not; it may have been saved as Windows-1252 or Latin-1`,
    line,
  );
}

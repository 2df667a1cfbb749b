import { byteOrderOf } from '../xml/sniff.js';

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const { encoding } = byteOrderOf(bytes);
  const unmarked = bytes[1] === 0 ? 'UTF-16LE' : bytes[0] === 0 ? 'UTF-16BE' : 'UTF-8';
  return new TextDecoder(encoding.startsWith('UTF-16') ? encoding : unmarked).decode(bytes);
}

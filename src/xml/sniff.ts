/** The encodings that a document's first bytes can show. */
export interface ByteOrder {
  encoding: 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32LE' | 'UTF-32BE';
  /** The length of the byte-order mark; 0 if there is none. */
  mark: number;
}

/** By the byte-order mark, or by where the zeroes are in a first character that must be ASCII. */
export function byteOrderOf(head: Uint8Array): ByteOrder {
  const [a, b, c, d] = head;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: 'UTF-8', mark: 3 };
  if (a === 0xff && b === 0xfe) {
    return c === 0 && d === 0 ? { encoding: 'UTF-32LE', mark: 4 } : { encoding: 'UTF-16LE', mark: 2 };
  }
  if (a === 0xfe && b === 0xff) return { encoding: 'UTF-16BE', mark: 2 };
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return { encoding: 'UTF-32BE', mark: 4 };
  if (opens(a) && b === 0 && c && d === 0) return { encoding: 'UTF-16LE', mark: 0 };
  if (a === 0 && opens(b) && c === 0 && d) return { encoding: 'UTF-16BE', mark: 0 };
  return { encoding: 'UTF-8', mark: 0 };
}

export function isSpace(code: number | undefined): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

function opens(code: number | undefined): boolean {
  return code === 0x3c || isSpace(code);
}

/** Whether a file that starts with these bytes is meant to be XML. It may still be malformed. */
export function looksLikeXml(head: Uint8Array): boolean {
  const { encoding, mark } = byteOrderOf(head);
  const width = encoding === 'UTF-8' ? 1 : encoding.startsWith('UTF-16') ? 2 : 4;
  let at = mark + (encoding.endsWith('BE') ? width - 1 : 0);
  while (isSpace(head[at])) at += width;
  return head[at] === 0x3c && /[?!_a-z]/i.test(String.fromCharCode(head[at + width] ?? 0));
}

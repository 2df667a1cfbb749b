const LONGEST = 100;

/** Text from a document, made fit for a message: in quotes, on one line, and not too long. */
export function quoted(text: string): string {
  const line = text.slice(0, LONGEST).replace(/[ \t\r\n]+/g, ' ');
  return `"${line}${text.length > LONGEST ? '…' : ''}"`;
}

/** Text from a document, made fit for a message: in quotes, on one line, and not too long. */
export function quote(text: string, longest = 100): string {
  const line = text.slice(0, longest).replace(/[ \t\r\n]+/g, ' ');
  return `"${line}${text.length > longest ? '…' : ''}"`;
}

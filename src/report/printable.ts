// C0 and C1 controls, line separators, the marks that reorder text, and what XML cannot hold.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu;

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Text from a package, made safe to show: it cannot move the cursor, begin a line or turn its neighbours round. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, unicodeEscape);
}

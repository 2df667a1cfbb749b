// Measuring and breaking text by the columns that it takes on a terminal.

const ASCII = /^[ -~]*$/;

function measureCharacter(character: string): number {
  if (character < '\u0300') return 1;
  if (/[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u.test(character)) return 0;
  const wide =
    /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;
  return wide.test(character) ? 2 : 1;
}

export function widthOf(text: string): number {
  if (ASCII.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += measureCharacter(character);
  return width;
}

export function padEnd(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

export function padStart(text: string, width: number): string {
  return ' '.repeat(Math.max(0, width - widthOf(text))) + text;
}

/** The longest start of the text that fits, and never less than one character. */
function takeColumns(text: string, width: number): string {
  let [taken, used] = ['', 0];
  for (const character of text) {
    used += measureCharacter(character);
    if (used > width && taken !== '') break;
    taken += character;
  }
  return taken;
}

/** Shortens in the middle, as names of packages differ at their ends. */
export function elide(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  if (width < 5) return '';
  const reversed = (value: string): string => [...value].reverse().join('');
  const start = takeColumns(text, Math.floor((width - 3) / 2));
  return `${start}...${reversed(takeColumns(reversed(text), width - 3 - widthOf(start)))}`;
}

/** Breaks only between words. A word that is too long is left for the terminal to wrap, so that it can be copied. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  let rest = text;
  for (let line = takeColumns(rest, width); line.length < rest.length; line = takeColumns(rest, width)) {
    const before = rest.lastIndexOf(' ', line.length);
    const end = before > 0 ? before : rest.indexOf(' ', line.length);
    if (end < 0) break;
    lines.push(rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
  return rest === '' && lines.length > 0 ? lines : [...lines, rest];
}

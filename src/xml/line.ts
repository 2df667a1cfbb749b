import { contentOf, type XmlElement } from './element.js';

function joinText(element: XmlElement): string {
  if (element.name === 'br') return '\0';
  // Ruby holds only its two parts, so what lies between them is the file's layout.
  return (element.name === 'Ruby' ? element.children : contentOf(element))
    .map((part) => (typeof part === 'string' ? part : joinText(part)))
    .join('');
}

/**
 * The text of an element and of all inside it, as a reader sees it: one string for each line that TTML's `br` makes.
 * White space that holds a line end is the file's layout, and counts as one space.
 */
export function shownLines(element: XmlElement): string[] {
  const text = joinText(element).replace(/[ \t\r\n]+/g, (space) => (/[\r\n]/.test(space) ? ' ' : space));
  return text.split('\0').map((line) => line.replace(/^ +/, '').replace(/(?<! ) +$/, ''));
}

import { toPrintable } from './printable.js';

/** HTML or XML that is safe as it stands. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Fragment = Markup | string | number | false | null | undefined | readonly Fragment[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

function toSource(content: Fragment): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === null || content === undefined) return '';
  if (typeof content === 'object') return content.map(toSource).join('');
  return toPrintable(String(content)).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
}

/** A template that escapes every value, unless the value came from another such template. */
export function markup(parts: TemplateStringsArray, ...values: Fragment[]): Markup {
  return new Markup(parts.map((part, i) => part + toSource(values[i])).join(''));
}

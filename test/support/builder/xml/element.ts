// XML as text, one element a line, so that tests can change it with plain replacements.

export const ISSUE_DATE = '2026-03-02T10:00:00+00:00';
export const ISSUER = 'reelcheck';

type Child = string | false | null | undefined;

export function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** `tag` may have attributes. Text is escaped; with no content at all there is no element. */
export function element(tag: string, content: string | number | Child[] | undefined): string {
  if (content === undefined) return '';
  const [name] = tag.split(' ');
  if (!Array.isArray(content)) return `<${tag}>${escapeXml(String(content))}</${name}>`;
  const children = content.filter(Boolean).join('\n');
  return children ? `<${tag}>\n  ${children.replaceAll('\n', '\n  ')}\n</${name}>` : `<${tag}/>`;
}

/** An element for each value that is defined. */
export function fields(values: Record<string, string | number | undefined>, prefix = ''): string {
  const elements = Object.entries(values).map(([tag, value]) => element(prefix + tag, value));
  return elements.filter(Boolean).join('\n');
}

export function xmlDocument(tag: string, children: Child[]): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element(tag, children)}\n`;
}

const SCHEME = 'urn:smpte:ul:';

/** A universal label in the form of ST 2029, whatever its dots, case and scheme. Undefined if the text is no label. */
export function parseLabel(text: string): string | undefined {
  const digits = text.toLowerCase().replace(/^urn:(smpte:ul|x-ul|uuid):|[\s.-]/g, '');
  const isLabel = digits.startsWith('060e2b34') || text.toLowerCase().startsWith(SCHEME);
  return isLabel && /^[\da-f]{32}$/.test(digits) ? SCHEME + digits.replace(/(.{8})(?!$)/g, '$1.') : undefined;
}

/** What is irregular in how a label is written, to follow the element's name. Its case is free. */
export function labelIrregularity(text: string): string | undefined {
  const label = parseLabel(text);
  if (label === undefined || label === text.toLowerCase()) return undefined;
  return `is not written as ${label}, so a server that compares it as text may not know it`;
}

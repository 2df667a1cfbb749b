// Readers for the elements of XML Signature, where a namesake from another namespace must not count.
import type { XmlElement } from '../element.js';
import { NS } from '../namespaces.js';

/** Every XML Signature element at the end of a path of local names. */
export function dsig(parent: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (elements, name) =>
      elements.flatMap(({ children }) => children.filter((each) => each.name === name && each.namespace === NS.dsig)),
    parent ? [parent] : [],
  );
}

export function algorithmOf(element: XmlElement | undefined): string {
  return element?.attributes.Algorithm?.trim() ?? '';
}

export function bytesOf(element: XmlElement | undefined): Buffer {
  return Buffer.from(element?.text ?? '', 'base64');
}

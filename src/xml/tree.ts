import { MalformedError } from './document.js';
import type { XmlElement } from './element.js';
import { isSpace } from './encoding.js';
import { type LibXml, NAMESPACE, NODE, NODE_TYPE, type Pointer } from './libxml.js';
import { NS } from './namespaces.js';

const XSI_TYPE = `{${NS.xsi}}type`;

/** In these documents, white space between elements is only indentation, and would be half of the tree. */
const INDENTED = ['CompositionPlaylist', 'PackingList', 'AssetMap'];

// These are shared, because most elements have no attributes or children, and a document may have a million.
const NO_ATTRIBUTES: Record<string, string> = {};
const NO_CHILDREN: XmlElement[] = [];
Object.freeze(NO_ATTRIBUTES);
Object.freeze(NO_CHILDREN);

/** Copies libxml2's nodes into plain elements, in one pass. */
export class TreeBuilder {
  /** The line on which each namespace with white space around it is first declared. */
  readonly paddedNamespaces = new Map<string, number>();
  // libxml2 keeps one copy of each name and namespace, so each is decoded once.
  readonly #names = new Map<Pointer, string>();
  readonly #namespaces = new Map<Pointer, string>([[0, '']]);
  /** By prefix, the declarations in scope, innermost last. */
  readonly #scopes = new Map<string, Pointer[]>();
  #elements = 0;
  #keepsSpace = true;
  readonly #lib: LibXml;
  readonly #lines: number[];

  constructor(lib: LibXml, lines: number[]) {
    this.#lib = lib;
    this.#lines = lines;
  }

  build(node: Pointer): XmlElement {
    this.#keepsSpace = !INDENTED.includes(this.#readName(node, this.#lines[0] ?? 1));
    return this.#readElement(node);
  }

  #readElement(node: Pointer): XmlElement {
    const lib = this.#lib;
    const line = this.#lines[this.#elements++] ?? 1;
    const declared = this.#declare(node, line);
    const attributes = lib.field(node, NODE.properties) ? this.#readAttributes(node, line) : NO_ATTRIBUTES;
    const children: XmlElement[] = [];
    let written = '';
    for (let each = lib.field(node, NODE.children); each; each = lib.field(each, NODE.next)) {
      const type = lib.field(each, NODE.type);
      if (type === NODE_TYPE.element) children.push(this.#readElement(each));
      else if (type === NODE_TYPE.text && (this.#keepsSpace || written || !this.#isBlank(each)))
        written += this.#readText(each);
    }
    const text = trimXmlSpace(written);
    const element: XmlElement = {
      namespace: this.#readNamespace(lib.field(node, NODE.ns), line),
      name: this.#readName(node, line),
      line,
      attributes,
      // A copy of an array has no spare capacity, which saves memory.
      children: children.length > 0 ? children.slice() : NO_CHILDREN,
      text,
      padded: text.length < written.length,
    };
    if (children.length > 0 ? written : element.padded) element.content = this.#interleave(node, children);
    const type = attributes[XSI_TYPE]?.trim();
    if (type !== undefined) {
      const colon = type.indexOf(':');
      const namespace = this.#scopes.get(type.slice(0, Math.max(colon, 0)))?.at(-1) ?? 0;
      element.type = { namespace: this.#readNamespace(namespace, line), name: type.slice(colon + 1) };
    }
    for (const scope of declared) scope.pop();
    return element;
  }

  /** Brings an element's namespace declarations into scope, and returns the stacks that they went on. */
  #declare(node: Pointer, line: number): Pointer[][] {
    const lib = this.#lib;
    const declared: Pointer[][] = [];
    for (let each = lib.field(node, NODE.nsDef); each; each = lib.field(each, NAMESPACE.next)) {
      const prefix = lib.string(lib.field(each, NAMESPACE.prefix));
      const scope = this.#scopes.get(prefix) ?? [];
      this.#scopes.set(prefix, scope);
      this.#readNamespace(each, line);
      scope.push(each);
      declared.push(scope);
    }
    return declared;
  }

  #readAttributes(node: Pointer, line: number): Record<string, string> {
    const lib = this.#lib;
    const attributes: Record<string, string> = {};
    for (let each = lib.field(node, NODE.properties); each; each = lib.field(each, NODE.next)) {
      const namespace = this.#readNamespace(lib.field(each, NODE.ns), line);
      const name = this.#readName(each, line);
      attributes[namespace ? `{${namespace}}${name}` : name] = this.#readText(lib.field(each, NODE.children));
    }
    return attributes;
  }

  #readName(node: Pointer, line: number): string {
    const pointer = this.#lib.field(node, NODE.name);
    let name = this.#names.get(pointer);
    if (name === undefined) {
      name = this.#lib.string(pointer);
      // libxml2 reports this too, unless padded namespaces have used up its limit of a hundred errors.
      if (name.includes(':')) throw new MalformedError('a namespace prefix is used that is not declared', line);
      this.#names.set(pointer, name);
    }
    return name;
  }

  #readNamespace(pointer: Pointer, line: number): string {
    let namespace = this.#namespaces.get(pointer);
    if (namespace === undefined) {
      const written = this.#lib.string(this.#lib.field(pointer, NAMESPACE.href));
      namespace = trimXmlSpace(written);
      if (namespace !== written && !this.paddedNamespaces.has(namespace)) this.paddedNamespaces.set(namespace, line);
      this.#namespaces.set(pointer, namespace);
    }
    return namespace;
  }

  #readText(text: Pointer): string {
    return text ? this.#lib.string(this.#lib.field(text, NODE.content)) : '';
  }

  /** The text of a node, with the elements that were made of its children in their places. */
  #interleave(node: Pointer, children: XmlElement[]): (string | XmlElement)[] {
    const lib = this.#lib;
    const content: (string | XmlElement)[] = [];
    let next = 0;
    for (let each = lib.field(node, NODE.children); each; each = lib.field(each, NODE.next)) {
      const type = lib.field(each, NODE.type);
      const child = type === NODE_TYPE.element && children[next++];
      if (child) content.push(child);
      else if (type === NODE_TYPE.text) {
        const piece = this.#readText(each);
        // A comment splits the text into two nodes, which are joined again here.
        content.push(typeof content.at(-1) === 'string' ? content.pop() + piece : piece);
      }
    }
    return content.slice();
  }

  #isBlank(text: Pointer): boolean {
    const { heap } = this.#lib;
    let at = this.#lib.field(text, NODE.content);
    while (isSpace(heap[at])) at++;
    return heap[at] === 0;
  }
}

/** Unlike `trim`, this leaves a no-break space, which XML does not count as white space. */
function trimXmlSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

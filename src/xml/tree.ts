import { Malformed } from './document.js';
import type { XmlElement } from './element.js';
import { type LibXml, NAMESPACE, NODE, NODE_TYPE, type Pointer } from './libxml.js';
import { NS } from './namespaces.js';
import { isSpace } from './sniff.js';

const XSI_TYPE = `{${NS.xsi}}type`;

/** In these documents, white space between elements is only indentation, and would be half of the tree. */
const INDENTED = ['CompositionPlaylist', 'PackingList', 'AssetMap'];

// Most elements have neither, and a document may have a million elements.
const NO_ATTRIBUTES: Record<string, string> = {};
const NO_CHILDREN: XmlElement[] = [];
Object.freeze(NO_ATTRIBUTES);
Object.freeze(NO_CHILDREN);

/** Copies libxml2's nodes into plain elements, in one pass. */
export class TreeBuilder {
  /** The line where each is first declared. */
  readonly paddedNamespaces = new Map<string, number>();
  // libxml2 keeps one copy of each name and namespace, so each is decoded once.
  private readonly names = new Map<Pointer, string>();
  private readonly namespaces = new Map<Pointer, string>([[0, '']]);
  /** By prefix, the declarations in scope, innermost last. */
  private readonly scopes = new Map<string, Pointer[]>();
  private elements = 0;
  private keepsSpace = true;

  constructor(
    private readonly lib: LibXml,
    private readonly lines: number[],
  ) {}

  root(node: Pointer): XmlElement {
    this.keepsSpace = !INDENTED.includes(this.name(node, this.lines[0] ?? 1));
    return this.element(node);
  }

  private element(node: Pointer): XmlElement {
    const { lib } = this;
    const line = this.lines[this.elements++] ?? 1;
    const declared = this.declare(node, line);
    const attributes = lib.field(node, NODE.properties) ? this.attributes(node, line) : NO_ATTRIBUTES;
    const children: XmlElement[] = [];
    let written = '';
    for (let each = lib.field(node, NODE.children); each; each = lib.field(each, NODE.next)) {
      const type = lib.field(each, NODE.type);
      if (type === NODE_TYPE.element) children.push(this.element(each));
      else if (type === NODE_TYPE.text && (this.keepsSpace || written || !this.isBlank(each)))
        written += this.content(each);
    }
    const text = trimmed(written);
    const element: XmlElement = {
      namespace: this.namespace(lib.field(node, NODE.ns), line),
      name: this.name(node, line),
      line,
      attributes,
      // A copy has no spare room at its end.
      children: children.length > 0 ? children.slice() : NO_CHILDREN,
      text,
      padded: text.length < written.length,
    };
    if (children.length > 0 ? written : element.padded) element.content = this.#interleave(node, children);
    const type = attributes[XSI_TYPE]?.trim();
    if (type !== undefined) {
      const colon = type.indexOf(':');
      const namespace = this.scopes.get(type.slice(0, Math.max(colon, 0)))?.at(-1) ?? 0;
      element.type = { namespace: this.namespace(namespace, line), name: type.slice(colon + 1) };
    }
    for (const scope of declared) scope.pop();
    return element;
  }

  /** Brings an element's namespace declarations into scope, and returns the stacks that they went on. */
  private declare(node: Pointer, line: number): Pointer[][] {
    const { lib } = this;
    const declared: Pointer[][] = [];
    for (let each = lib.field(node, NODE.nsDef); each; each = lib.field(each, NAMESPACE.next)) {
      const prefix = lib.string(lib.field(each, NAMESPACE.prefix));
      const scope = this.scopes.get(prefix) ?? [];
      this.scopes.set(prefix, scope);
      this.namespace(each, line);
      scope.push(each);
      declared.push(scope);
    }
    return declared;
  }

  private attributes(node: Pointer, line: number): Record<string, string> {
    const { lib } = this;
    const attributes: Record<string, string> = {};
    for (let each = lib.field(node, NODE.properties); each; each = lib.field(each, NODE.next)) {
      const namespace = this.namespace(lib.field(each, NODE.ns), line);
      const name = this.name(each, line);
      attributes[namespace ? `{${namespace}}${name}` : name] = this.content(lib.field(each, NODE.children));
    }
    return attributes;
  }

  private name(node: Pointer, line: number): string {
    const pointer = this.lib.field(node, NODE.name);
    let name = this.names.get(pointer);
    if (name === undefined) {
      name = this.lib.string(pointer);
      // libxml2 says so too, unless a hundred padded namespaces have used up its complaints.
      if (name.includes(':')) throw new Malformed('a namespace prefix is used that is not declared', line);
      this.names.set(pointer, name);
    }
    return name;
  }

  private namespace(pointer: Pointer, line: number): string {
    let namespace = this.namespaces.get(pointer);
    if (namespace === undefined) {
      const written = this.lib.string(this.lib.field(pointer, NAMESPACE.href));
      namespace = trimmed(written);
      if (namespace !== written && !this.paddedNamespaces.has(namespace)) this.paddedNamespaces.set(namespace, line);
      this.namespaces.set(pointer, namespace);
    }
    return namespace;
  }

  private content(text: Pointer): string {
    return text ? this.lib.string(this.lib.field(text, NODE.content)) : '';
  }

  /** The text of a node, with the elements that were made of its children in their places. */
  #interleave(node: Pointer, children: XmlElement[]): (string | XmlElement)[] {
    const { lib } = this;
    const content: (string | XmlElement)[] = [];
    let next = 0;
    for (let each = lib.field(node, NODE.children); each; each = lib.field(each, NODE.next)) {
      const type = lib.field(each, NODE.type);
      const child = type === NODE_TYPE.element && children[next++];
      if (child) content.push(child);
      else if (type === NODE_TYPE.text) {
        const piece = this.content(each);
        // A comment parts two nodes, but not the text.
        content.push(typeof content.at(-1) === 'string' ? content.pop() + piece : piece);
      }
    }
    return content.slice();
  }

  private isBlank(text: Pointer): boolean {
    const { heap } = this.lib;
    let at = this.lib.field(text, NODE.content);
    while (isSpace(heap[at])) at++;
    return heap[at] === 0;
  }
}

/** Unlike `trim`, this leaves a no-break space, which XML does not count as white space. */
function trimmed(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

import type { XmlElement } from '../element.js';
import { type Canonicalization, type LibXml, NAMESPACE, NODE, NODE_TYPE, type Pointer } from '../libxml.js';

/** This much work takes libxml2 some seconds, and is several times what the largest real playlist needs. */
const MAX_WORK = 500_000_000;

/** A canonical form cannot be made, or would cost too much. */
export class CanonicalizationError extends Error {
  constructor(
    message: string,
    readonly status: 'invalid' | 'unchecked',
  ) {
    super(message);
  }
}

/** Canonical forms of the parts of a document that libxml2 still holds. */
export class Canonicalizer {
  readonly #nodes = new Map<XmlElement, Pointer>();
  readonly #workPerPass: number;
  readonly #lib: LibXml;
  readonly #document: Pointer;
  #work = 0;

  constructor(lib: LibXml, document: Pointer, root: XmlElement) {
    this.#lib = lib;
    this.#document = document;
    this.#workPerPass = this.#pairNodes(root, lib.root(document), 1);
  }

  /** Writes the element `only`, or else the whole document, and leaves out the element `without`. */
  write(form: Canonicalization, part: { only?: XmlElement; without?: XmlElement }, to: (bytes: Buffer) => void): void {
    this.#work += this.#workPerPass;
    if (this.#work > MAX_WORK) throw new CanonicalizationError('it has too many namespaces or attributes', 'unchecked');
    const only = part.only && this.#collectSubtree(part.only);
    const without = part.without && this.#collectSubtree(part.without);
    const visible = (node: Pointer, parent: Pointer): boolean =>
      (!only || only.has(node) || only.has(parent)) && !without?.has(node) && !without?.has(parent);
    if (!this.#lib.canonicalize(this.#document, form, to, visible)) {
      const reason = 'one of its namespaces is not an absolute URI, so it has no canonical form';
      throw new CanonicalizationError(reason, 'invalid');
    }
  }

  /**
   * Notes the node of each element, and returns the work of one pass over them: at each element, libxml2 compares
   * every namespace in scope, and every attribute, with all the others.
   */
  #pairNodes(element: XmlElement, node: Pointer, outerScope: number): number {
    const lib = this.#lib;
    this.#nodes.set(element, node);
    let scope = outerScope;
    for (let each = lib.field(node, NODE.nsDef); each; each = lib.field(each, NAMESPACE.next)) scope++;
    let work = scope ** 2 + Object.keys(element.attributes).length ** 2;
    let index = 0;
    for (let each = lib.field(node, NODE.children); each; each = lib.field(each, NODE.next)) {
      const child = lib.field(each, NODE.type) === NODE_TYPE.element && element.children[index++];
      if (child) work += this.#pairNodes(child, each, scope + 1);
    }
    return work;
  }

  #collectSubtree(element: XmlElement, nodes = new Set<Pointer | undefined>()): Set<Pointer | undefined> {
    nodes.add(this.#nodes.get(element));
    for (const child of element.children) this.#collectSubtree(child, nodes);
    return nodes;
  }
}

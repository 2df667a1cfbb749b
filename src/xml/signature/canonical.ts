import type { XmlElement } from '../element.js';
import { type Canonicalization, type LibXml, NAMESPACE, NODE, NODE_TYPE, type Pointer } from '../libxml.js';

/** Some seconds of libxml2's time, and several times what the largest real playlist needs. */
const MAX_WORK = 500_000_000;

/** Why a document has no canonical form that can be had. */
export class NotCanonical extends Error {
  constructor(
    message: string,
    readonly status: 'invalid' | 'unchecked',
  ) {
    super(message);
  }
}

/** Canonical forms of the parts of a document that libxml2 still holds. */
export class Canonicalizer {
  private readonly nodes = new Map<XmlElement, Pointer>();
  private readonly workPerPass: number;
  private work = 0;

  constructor(
    private readonly lib: LibXml,
    private readonly document: Pointer,
    root: XmlElement,
  ) {
    this.workPerPass = this.pair(root, lib.root(document), 1);
  }

  /** Writes the element `only`, or else the whole document, less the element `without`. */
  write(form: Canonicalization, part: { only?: XmlElement; without?: XmlElement }, to: (bytes: Buffer) => void): void {
    this.work += this.workPerPass;
    if (this.work > MAX_WORK) throw new NotCanonical('it has too many namespaces or attributes', 'unchecked');
    const only = part.only && this.subtree(part.only);
    const without = part.without && this.subtree(part.without);
    const visible = (node: Pointer, parent: Pointer): boolean =>
      (!only || only.has(node) || only.has(parent)) && !without?.has(node) && !without?.has(parent);
    if (!this.lib.canonicalize(this.document, form, to, visible)) {
      throw new NotCanonical('one of its namespaces is not an absolute URI, so it has no canonical form', 'invalid');
    }
  }

  /**
   * Notes the node of each element, and returns the work of one pass over them: at each element, libxml2 compares
   * every namespace in scope, and every attribute, with all the others.
   */
  private pair(element: XmlElement, node: Pointer, outerScope: number): number {
    const { lib } = this;
    this.nodes.set(element, node);
    let scope = outerScope;
    for (let each = lib.field(node, NODE.nsDef); each; each = lib.field(each, NAMESPACE.next)) scope++;
    let work = scope ** 2 + Object.keys(element.attributes).length ** 2;
    let index = 0;
    for (let each = lib.field(node, NODE.children); each; each = lib.field(each, NODE.next)) {
      const child = lib.field(each, NODE.type) === NODE_TYPE.element && element.children[index++];
      if (child) work += this.pair(child, each, scope + 1);
    }
    return work;
  }

  private subtree(element: XmlElement, nodes = new Set<Pointer | undefined>()): Set<Pointer | undefined> {
    nodes.add(this.nodes.get(element));
    for (const child of element.children) this.subtree(child, nodes);
    return nodes;
  }
}

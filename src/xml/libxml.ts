// libxml2, compiled to WebAssembly. Its C interface is used directly, because the package's object layer wraps
// every node, takes longer to import, and stops at a namespace that has white space around it.
import type { LibXml2 } from 'libxml2-wasm/lib/libxml2raw.mjs';

/** The address of one of libxml2's structures; 0 for none. */
export type Pointer = number;

/** Offsets in xmlNode and xmlAttr, xmlNs and xmlError, which are libxml2's public ABI, with 32-bit pointers. */
export const NODE = { type: 4, name: 8, children: 12, next: 24, ns: 36, content: 40, properties: 44, nsDef: 48 };
export const NAMESPACE = { next: 0, href: 8, prefix: 12 };
const ERROR = { code: 4, message: 8, level: 12, line: 20 };

export const NODE_TYPE = { element: 1, text: 3 };

const OPTIONS = {
  noNet: 1 << 11,
  noCdata: 1 << 14,
  compact: 1 << 16,
  huge: 1 << 19,
  ignoreEncoding: 1 << 21,
  noXxe: 1 << 23,
};
const ERROR_LEVEL = 2;
const UNDECLARED_ENTITY = 27;
const NAMESPACE_IS_NO_URI = 99;

/** WebAssembly memory never shrinks, so an instance that has grown past this size is dropped. */
const MAX_KEPT_BYTES = 64 * 1024 * 1024;

export interface ParserError {
  /** libxml2's xmlParserErrors. */
  code: number;
  message: string;
  line: number;
}

export interface Canonicalization {
  /** libxml2's xmlC14NMode: 1.0, exclusive, 1.1. */
  mode: 0 | 1 | 2;
  comments: boolean;
  /** The InclusiveNamespaces of the exclusive form. */
  prefixes: string[];
}

let instance: Promise<LibXml> | undefined;
let prepare: (() => void) | undefined;

/** Lets the command tune the JavaScript engine before libxml2 is compiled. A library must not do that. */
export function beforeLibXmlLoads(listener: () => void): void {
  prepare = listener;
}

export function loadLibXml(): Promise<LibXml> {
  prepare?.();
  prepare = undefined;
  instance ??= import('libxml2-wasm/lib/libxml2raw.mjs').then(async (module) => new LibXml(await module.default()));
  return instance;
}

export class LibXml {
  #view: Buffer = Buffer.alloc(0);
  #firstError?: ParserError;
  #write: (bytes: Buffer) => void = () => {};
  #visible: (node: Pointer, parent: Pointer) => boolean = () => true;
  readonly #callbacks: { error: Pointer; write: Pointer; visible: Pointer };
  readonly #c: LibXml2;

  constructor(c: LibXml2) {
    this.#c = c;
    c._xmlInitParser();
    const write = (_: Pointer, start: Pointer, length: number): number => {
      this.#write(this.heap.subarray(start, start + length));
      return length;
    };
    this.#callbacks = {
      error: c.addFunction((_: Pointer, error: Pointer) => this.#noteError(error), 'vii'),
      write: c.addFunction(write, 'iiii'),
      visible: c.addFunction((_: Pointer, node: Pointer, parent: Pointer) => +this.#visible(node, parent), 'iiii'),
    };
  }

  /** Parses UTF-8, loading nothing else. The document lives only as long as `use` runs. */
  parse<T>(utf8: Buffer, use: (document: Pointer) => T): { value: T } | { error?: ParserError } {
    const c = this.#c;
    const parser = c._xmlNewParserCtxt();
    const options = Object.values(OPTIONS).reduce((all, option) => all | option);
    this.#firstError = undefined;
    c._xmlCtxtSetErrorHandler(parser, this.#callbacks.error, 0);
    const input = this.#copyIn(utf8);
    const document = c._xmlCtxtReadMemory(parser, input, utf8.length, 0, 0, options);
    c._free(input);
    c._xmlFreeParserCtxt(parser);
    try {
      return document && !this.#firstError ? { value: use(document) } : { error: this.#firstError };
    } finally {
      c._xmlFreeDoc(document);
      if (this.heap.length > MAX_KEPT_BYTES) instance = undefined;
    }
  }

  root(document: Pointer): Pointer {
    return this.#c._xmlDocGetRootElement(document);
  }

  field(structure: Pointer, offset: number): number {
    return this.#c.HEAP32[(structure + offset) >> 2] ?? 0;
  }

  string(start: Pointer): string {
    const { heap } = this;
    return start ? heap.toString('utf8', start, heap.indexOf(0, start)) : '';
  }

  /** Writes the canonical form of the nodes that are `visible`. False if libxml2 refuses the document. */
  canonicalize(
    document: Pointer,
    { mode, comments, prefixes }: Canonicalization,
    write: (bytes: Buffer) => void,
    visible: (node: Pointer, parent: Pointer) => boolean,
  ): boolean {
    const c = this.#c;
    const names = prefixes.map((prefix) => this.#copyIn(Buffer.from(prefix)));
    const list = this.#copyIn(Buffer.from(Int32Array.from([...names, 0]).buffer));
    const output = c._xmlOutputBufferCreateIO(this.#callbacks.write, 0, 0, 0);
    this.#write = write;
    this.#visible = visible;
    const result = c._xmlC14NExecute(document, this.#callbacks.visible, 0, mode, list, +comments, output);
    c._xmlOutputBufferClose(output);
    for (const pointer of [...names, list]) c._free(pointer);
    return result >= 0;
  }

  get heap(): Buffer {
    // Growing the memory empties every view of it.
    if (this.#view.length === 0) this.#view = Buffer.from(this.#c.HEAPU8.buffer);
    return this.#view;
  }

  #copyIn(bytes: Buffer): Pointer {
    const start = this.#c._malloc(bytes.length + 1);
    this.heap.set(bytes, start);
    this.heap[start + bytes.length] = 0;
    return start;
  }

  #noteError(error: Pointer): void {
    const code = this.field(error, ERROR.code);
    const serious = this.field(error, ERROR.level) >= ERROR_LEVEL || code === UNDECLARED_ENTITY;
    if (this.#firstError || !serious || code === NAMESPACE_IS_NO_URI) return;
    const message = this.string(this.field(error, ERROR.message));
    this.#firstError = { code, message, line: this.field(error, ERROR.line) };
  }
}

// The vocabulary of the content models. They need no more of XML Schema than sequences in which no name comes twice.

/** What the text of an element or an attribute may be. */
export interface Value {
  /** To follow "it must be". */
  expects: string;
  accepts(text: string): boolean;
  /** Servers compare it as a string, so white space around it is worth a warning. */
  identifier?: boolean;
  /** What is irregular in a text that it accepts, to follow the element's name. */
  irregularity?(text: string): string | undefined;
}

export interface Attribute {
  value: Value;
  required?: boolean;
}

/** An element that holds text. */
export interface TextModel {
  value: Value;
  attributes?: Record<string, Attribute>;
}

/** An element that holds elements. */
export interface SequenceModel {
  particles: Particle[];
  /** After the particles come any elements that are not in this namespace. */
  extensionsTo?: string;
  /** What every extension here inherits. Where one that is not known has such a child, it is checked. */
  extensionParts?: SequenceModel;
  /** Readers take the children in any order. */
  anyOrder?: boolean;
  /** Readers pass over what they do not expect here, so only a fault of a particle that they rely on is an error. */
  tolerant?: boolean;
  attributes?: Record<string, Attribute>;
}

/** `anything` is not looked into; `typed` must name its model in `xsi:type`. */
export type Model = TextModel | SequenceModel | 'anything' | 'typed';

export interface Particle {
  name: string;
  /** The first is the standard's. */
  namespaces: string[];
  required: boolean;
  repeats: boolean;
  model: Model;
  /** Nothing plays by it, so no fault of it, or in it, is an error. */
  descriptive?: boolean;
}

/** Models by namespace, then by name. */
export type Catalogue = Map<string, Record<string, Model>>;

/** One kind of document in one namespace. */
export interface Schema {
  /** The standard that lays it down. */
  reference: string;
  root: Model;
  /** The extension elements that are known, and what `xsi:type` may name. */
  elements?: Catalogue;
  types?: Catalogue;
  /** Whether `elements` has every element of its namespaces. */
  closed?: boolean;
}

/** Children in order. As in a DTD, a name ends in `?` if optional, `+` if it may repeat, and `*` if both. */
export function particles(namespace: string | string[], children: Record<string, Model>): Particle[] {
  return Object.entries(children).map(([key, model]) => ({
    name: key.replace(/[?*+]$/, ''),
    namespaces: [namespace].flat(),
    required: !/[?*]$/.test(key),
    repeats: /[*+]$/.test(key),
    model,
  }));
}

/** Makes sequences whose own children are in `namespace`, after any that they inherit. */
export function sequencesIn(
  namespace: string | string[],
): (children: Record<string, Model>, base?: SequenceModel) => SequenceModel {
  return (children, base) => ({ particles: [...(base?.particles ?? []), ...particles(namespace, children)] });
}

export function extensible(namespace: string, model: SequenceModel): SequenceModel {
  return { ...model, extensionsTo: namespace };
}

/** A sequence of which a server relies on the named children only. */
export function tolerant(model: SequenceModel, reliedOn: string[]): SequenceModel {
  const marked = model.particles.map((particle) => ({ ...particle, descriptive: !reliedOn.includes(particle.name) }));
  return { ...model, particles: marked, tolerant: true };
}

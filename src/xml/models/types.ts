// The vocabulary of the content models. Of XML Schema, they need only sequences in which no name comes twice.

/** What the text of an element or an attribute may be: XML Schema's simple type. */
export interface SimpleType {
  /** Words to follow "must be" in a message. */
  expects: string;
  accepts(text: string): boolean;
  /** Servers compare it as a string, so white space around it is worth a warning. */
  identifier?: boolean;
  /** Says what is irregular in an accepted text, in words to follow the element's name. */
  irregularity?(text: string): string | undefined;
}

export interface Attribute {
  value: SimpleType;
  required?: boolean;
}

/** An element that holds text. */
export interface TextModel {
  value: SimpleType;
  attributes?: Record<string, Attribute>;
}

/** An element that holds elements. */
export interface SequenceModel {
  particles: Particle[];
  /** After the particles come any elements that are not in this namespace. */
  extensionsTo?: string;
  /** The children that every extension here inherits. They are checked even in an unknown extension. */
  extensionParts?: SequenceModel;
  /** Readers take the children in any order. */
  anyOrder?: boolean;
  /** Servers skip what they do not expect here, so only a fault in a particle that they rely on is an error. */
  tolerant?: boolean;
  attributes?: Record<string, Attribute>;
}

/** The content of `anything` is not checked. A `typed` element must name its model in `xsi:type`. */
export type Model = TextModel | SequenceModel | 'anything' | 'typed';

export interface Particle {
  name: string;
  /** The first is the one that the standard gives. */
  namespaces: string[];
  required: boolean;
  repeats: boolean;
  model: Model;
  /** Playback does not depend on this element, so no fault in it is an error. */
  descriptive?: boolean;
}

/** Models by namespace, then by name. */
export type Catalogue = Map<string, Record<string, Model>>;

/** One kind of document in one namespace. */
export interface Schema {
  /** The standard that defines it. */
  reference: string;
  root: Model;
  /** The extension elements that are known, and what `xsi:type` may name. */
  elements?: Catalogue;
  types?: Catalogue;
  /** Whether `elements` has every element of its namespaces. */
  closed?: boolean;
}

/**
 * Makes sequences whose own children are in `namespace`, and follow those that they inherit from `base`.
 * As in a DTD, a child's name ends in `?` if it is optional, `+` if it may repeat, and `*` if both.
 */
export function sequencesIn(namespace: string | string[]) {
  return (children: Record<string, Model>, base?: SequenceModel): SequenceModel => {
    const own = Object.entries(children).map(([key, model]) => ({
      name: key.replace(/[?*+]$/, ''),
      namespaces: [namespace].flat(),
      required: !/[?*]$/.test(key),
      repeats: /[*+]$/.test(key),
      model,
    }));
    return { particles: [...(base?.particles ?? []), ...own] };
  };
}

export function allowExtensions(namespace: string, model: SequenceModel): SequenceModel {
  return { ...model, extensionsTo: namespace };
}

/** A sequence of which a server relies on the named children only. */
export function makeTolerant(model: SequenceModel, reliedOn: string[]): SequenceModel {
  const marked = model.particles.map((particle) => ({ ...particle, descriptive: !reliedOn.includes(particle.name) }));
  return { ...model, particles: marked, tolerant: true };
}

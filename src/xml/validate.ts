import { quote } from '../base/words.js';
import { checkArrangement, findParticle } from './arrangement.js';
import { describeLabelIrregularity, type XmlElement } from './element.js';
import type { Attribute, Catalogue, Model, Schema, SequenceModel, TextModel } from './models/types.js';
import { XML_LANG } from './models/values.js';
import { NS } from './namespaces.js';

export interface Departure {
  /** A `slip` is invalid too, but playback does not depend on it. `irregular` is valid, but may trouble a server. */
  kind: 'invalid' | 'slip' | 'irregular';
  /** A sentence. */
  message: string;
  line: number;
  /** What is absent, repeated or unusable, each as `Parent/Child`. */
  places?: string[];
}

/** Checks a document against its content model, and reports each departure when it is found. */
export function validate(root: XmlElement, schema: Schema, report: (departure: Departure) => void): void {
  new Validator(schema, report).check(root, schema.root);
}

function lookUp(catalogue: Catalogue | undefined, key: { namespace: string; name: string }): Model | undefined {
  const models = catalogue?.get(key.namespace);
  return models && Object.hasOwn(models, key.name) ? models[key.name] : undefined;
}

function describeIdIrregularity({ text, padded }: XmlElement): string | undefined {
  if (padded) return 'has white space around it, which a server may take to be part of it';
  const hasCapitals = /^urn:uuid:/i.test(text) && !text.startsWith('urn:uuid:');
  return hasCapitals ? 'has urn:uuid: in capitals, which a server that validates it refuses' : undefined;
}

class Validator {
  /** Whether the element being checked only describes the composition. */
  #isDescriptive = false;
  /** The name of the element whose children are being checked. */
  #parent = '';
  readonly #schema: Schema;
  readonly #report: (departure: Departure) => void;

  constructor(schema: Schema, report: (departure: Departure) => void) {
    this.#schema = schema;
    this.#report = report;
  }

  check(element: XmlElement, model: Model): void {
    if (model === 'typed') this.#checkTyped(element);
    else if (model !== 'anything') {
      this.#checkAttributes(element, model.attributes ?? {}, 'tolerant' in model);
      if ('value' in model) this.#checkText(element, model);
      else this.#checkSequence(element, model);
    }
  }

  #reportInvalid({ line }: XmlElement, message: string, isHarmless = false, places?: string[]): void {
    this.#report({ kind: isHarmless || this.#isDescriptive ? 'slip' : 'invalid', message, line, places });
  }

  #reportIrregular({ line }: XmlElement, subject: string, irregularity: string | undefined): void {
    if (irregularity) this.#report({ kind: 'irregular', message: `${subject} ${irregularity}.`, line });
  }

  #checkText(element: XmlElement, { value }: TextModel): void {
    const { name, text, children } = element;
    if (children[0]) {
      const inner = quote(children[0].name);
      this.#reportInvalid(children[0], `${name} holds the element ${inner}, but must hold only text.`);
    } else if (!value.accepts(text)) {
      const message = `${name} is ${text ? quote(text) : 'empty'}, but must be ${value.expects}.`;
      this.#reportInvalid(element, message, false, [`${this.#parent}/${name}`]);
    } else if (value.identifier) {
      this.#reportIrregular(element, 'An identifier', describeIdIrregularity(element));
    } else {
      this.#reportIrregular(element, name, value.irregularity?.(text));
    }
  }

  #checkSequence(element: XmlElement, model: SequenceModel): void {
    const { name, text, children } = element;
    if (text) {
      const message = `${name} holds the text ${quote(text)}, but must hold only elements.`;
      this.#reportInvalid(element, message, model.tolerant);
    }
    const places = children.map((child) => findParticle(child, model));
    checkArrangement(element, places, model, (fault) => {
      const paths = fault.names.map((each) => `${name}/${each}`);
      this.#reportInvalid(fault.element, fault.message, fault.isHarmless, paths);
    });
    const isDescriptive = this.#isDescriptive;
    children.forEach((child, index) => {
      const place = places[index] ?? -1;
      const particle = model.particles[place];
      this.#parent = name;
      if (place < 0) return;
      this.#isDescriptive = isDescriptive || Boolean(particle ? particle.descriptive : model.tolerant);
      if (particle) this.check(child, particle.model);
      else this.#checkExtension(child, model);
    });
    this.#isDescriptive = isDescriptive;
  }

  #checkExtension(element: XmlElement, { extensionParts }: SequenceModel): void {
    const { closed, elements } = this.#schema;
    if (closed && elements?.has(element.namespace) && !lookUp(elements, element)) {
      const message = `The namespace ${quote(element.namespace)} has no asset ${quote(element.name)}.`;
      this.#reportInvalid(element, message, false, [`${this.#parent}/*`]);
    } else if (extensionParts && !lookUp(elements, element)) {
      for (const child of element.children) {
        const part = extensionParts.particles[findParticle(child, extensionParts)];
        if (part) this.check(child, part.model);
        else this.#checkLax(child);
      }
    } else {
      this.#checkLax(element);
    }
  }

  /** XML Schema's lax validation: an unknown element is accepted, but known elements inside it are checked. */
  #checkLax(element: XmlElement): void {
    const { name, text } = element;
    const model = lookUp(this.#schema.elements, element) ?? (element.type && lookUp(this.#schema.types, element.type));
    if (model) this.check(element, model);
    else if (/^urn:smpte:ul:/i.test(text)) this.#reportIrregular(element, name, describeLabelIrregularity(text));
    else for (const child of element.children) this.#checkLax(child);
  }

  #checkTyped(element: XmlElement): void {
    const { name, type } = element;
    const model = type && lookUp(this.#schema.types, type);
    if (model) this.check(element, model);
    else if (!type) this.#reportInvalid(element, `${name} has no xsi:type to say what kind it is.`);
    else if (type.namespace === '' || this.#schema.types?.has(type.namespace)) {
      const where = type.namespace ? `the namespace ${quote(type.namespace)}` : 'any declared namespace';
      this.#reportInvalid(element, `The xsi:type of ${name}, ${quote(type.name)}, is not a kind that is in ${where}.`);
    } else this.#checkLax(element);
  }

  #checkAttributes(element: XmlElement, known: Record<string, Attribute>, isHarmless: boolean): void {
    const { name, attributes } = element;

    for (const key in attributes) {
      const value = Object.hasOwn(known, key) ? known[key]?.value : undefined;
      const written = attributes[key]?.trim() ?? '';
      const label = key === XML_LANG ? 'xml:lang' : key.slice(key.lastIndexOf('}') + 1);
      if (value) {
        if (value.accepts(written)) continue;
        const message = `The ${label} of ${name} is ${quote(written)}, but must be ${value.expects}.`;
        this.#reportInvalid(element, message, isHarmless);
      } else if ((key === XML_LANG && known.language) || (key === 'language' && known[XML_LANG])) {
        const irregularity = `has the attribute ${label}, which is how the other DCP dialect gives a language`;
        this.#reportIrregular(element, 'Text', irregularity);
      } else if (!key.startsWith(`{${NS.xsi}}`)) {
        this.#reportInvalid(element, `The attribute ${quote(label)} does not belong on ${name}.`, isHarmless);
      }
    }
    for (const key in known) {
      const isMissing = known[key]?.required && !Object.hasOwn(attributes, key);
      if (isMissing) this.#reportInvalid(element, `${name} has no ${key} attribute.`, isHarmless);
    }
  }
}

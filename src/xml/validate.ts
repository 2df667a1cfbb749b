import { checkArrangement, placeOf } from './arrangement.js';
import type { XmlElement } from './element.js';
import { labelIrregularity } from './label.js';
import type { Attribute, Catalogue, Model, Particle, Schema, SequenceModel, TextModel } from './models/types.js';
import { XML_LANG } from './models/values.js';
import { NS } from './namespaces.js';
import { quoted } from './quote.js';

export interface Departure {
  /** A `slip` is invalid too, but nothing plays by it. `irregular` is valid, but may trouble a server. */
  kind: 'invalid' | 'slip' | 'irregular';
  /** A sentence. */
  message: string;
  line: number;
  /** What is absent, repeated or unusable, each as `Parent/Child`. */
  places?: string[];
}

/** Holds a document to its content model, reporting each departure as it is met. */
export function validate(root: XmlElement, schema: Schema, report: (departure: Departure) => void): void {
  new Validator(schema, report).element(root, schema.root);
}

function lookUp(catalogue: Catalogue | undefined, key: { namespace: string; name: string }): Model | undefined {
  const models = catalogue?.get(key.namespace);
  return models && Object.hasOwn(models, key.name) ? models[key.name] : undefined;
}

class Validator {
  /** Whether what is being looked at only describes the composition. */
  #isDescriptive = false;
  /** The name of the element whose children are being looked at. */
  #parent = '';

  constructor(
    private readonly schema: Schema,
    private readonly report: (departure: Departure) => void,
  ) {}

  element(element: XmlElement, model: Model): void {
    if (model === 'typed') this.typed(element);
    else if (model !== 'anything') {
      if ('tolerant' in model) this.#describing(() => this.attributes(element, model.attributes ?? {}));
      else this.attributes(element, model.attributes ?? {});
      if ('value' in model) this.text(element, model);
      else this.sequence(element, model);
    }
  }

  private invalid({ line }: XmlElement, message: string, isSlip = false, places?: string[]): void {
    this.report({ kind: isSlip || this.#isDescriptive ? 'slip' : 'invalid', message, line, places });
  }

  #describing(check: () => void): void {
    const outer = this.#isDescriptive;
    this.#isDescriptive = true;
    check();
    this.#isDescriptive = outer;
  }

  #reportIrregularity({ name, line }: XmlElement, irregularity: string | undefined): void {
    if (irregularity) this.report({ kind: 'irregular', message: `${name} ${irregularity}.`, line });
  }

  private text(element: XmlElement, { value }: TextModel): void {
    const { name, text, line, children } = element;
    if (children[0]) {
      this.invalid(children[0], `${name} holds the element ${quoted(children[0].name)}, but must hold only text.`);
    } else if (!value.accepts(text)) {
      this.invalid(element, `${name} is ${text ? quoted(text) : 'empty'}, but must be ${value.expects}.`, false, [
        `${this.#parent}/${name}`,
      ]);
    } else if (value.identifier && element.padded) {
      const message = 'An identifier has white space around it, which a server may take to be part of it.';
      this.report({ kind: 'irregular', message, line });
    } else if (value.identifier && /^urn:uuid:/i.test(text) && !text.startsWith('urn:uuid:')) {
      this.report({
        kind: 'irregular',
        message: 'An identifier has urn:uuid: in capitals, which a server that validates it refuses.',
        line,
      });
    } else {
      this.#reportIrregularity(element, value.irregularity?.(text));
    }
  }

  private sequence(element: XmlElement, model: SequenceModel): void {
    const { name, text, children } = element;
    if (text)
      this.invalid(element, `${name} holds the text ${quoted(text)}, but must hold only elements.`, model.tolerant);
    const places = children.map((child) => placeOf(child, model));
    checkArrangement(element, places, model, (fault) =>
      this.invalid(
        fault.element,
        fault.message,
        fault.isSlip,
        fault.names.map((each) => `${name}/${each}`),
      ),
    );
    children.forEach((child, index) => {
      const place = places[index] ?? -1;
      const particle = model.particles[place];
      this.#parent = name;
      if (place < 0) return;
      if (particle ? particle.descriptive : model.tolerant) this.#describing(() => this.#child(child, particle, model));
      else this.#child(child, particle, model);
    });
  }

  #child(element: XmlElement, particle: Particle | undefined, parent: SequenceModel): void {
    if (particle) this.element(element, particle.model);
    else this.extension(element, parent);
  }

  private extension(element: XmlElement, { extensionParts }: SequenceModel): void {
    const { closed, elements } = this.schema;
    if (closed && elements?.has(element.namespace) && !lookUp(elements, element)) {
      this.invalid(element, `The namespace ${quoted(element.namespace)} has no asset ${quoted(element.name)}.`, false, [
        `${this.#parent}/*`,
      ]);
    } else if (extensionParts && !lookUp(elements, element)) {
      for (const child of element.children) {
        const part = extensionParts.particles[placeOf(child, extensionParts)];
        if (part) this.element(child, part.model);
        else this.lax(child);
      }
    } else {
      this.lax(element);
    }
  }

  /** What is not known is let through, but anything known inside it is still checked. */
  private lax(element: XmlElement): void {
    const model = lookUp(this.schema.elements, element) ?? (element.type && lookUp(this.schema.types, element.type));
    if (model) this.element(element, model);
    else if (/^urn:smpte:ul:/i.test(element.text)) this.#reportIrregularity(element, labelIrregularity(element.text));
    else for (const child of element.children) this.lax(child);
  }

  private typed(element: XmlElement): void {
    const { name, type } = element;
    const model = type && lookUp(this.schema.types, type);
    if (model) this.element(element, model);
    else if (!type) this.invalid(element, `${name} has no xsi:type to say what kind it is.`);
    else if (type.namespace === '' || this.schema.types?.has(type.namespace)) {
      const where = type.namespace ? `the namespace ${quoted(type.namespace)}` : 'any declared namespace';
      this.invalid(element, `The xsi:type of ${name}, ${quoted(type.name)}, is not a kind that is in ${where}.`);
    } else this.lax(element);
  }

  private attributes(element: XmlElement, known: Record<string, Attribute>): void {
    const { name, line, attributes } = element;
    for (const key in attributes) {
      const value = Object.hasOwn(known, key) ? known[key]?.value : undefined;
      const written = attributes[key]?.trim() ?? '';
      const label = key === XML_LANG ? 'xml:lang' : key.slice(key.lastIndexOf('}') + 1);
      if (value) {
        if (value.accepts(written)) continue;
        this.invalid(element, `The ${label} of ${name} is ${quoted(written)}, but must be ${value.expects}.`);
      } else if ((key === XML_LANG && known.language) || (key === 'language' && known[XML_LANG])) {
        const message = `Text has the attribute ${label}, which is how the other DCP dialect gives a language.`;
        this.report({ kind: 'irregular', message, line });
      } else if (!key.startsWith(`{${NS.xsi}}`)) {
        this.invalid(element, `The attribute ${quoted(label)} does not belong on ${name}.`);
      }
    }
    for (const key in known) {
      if (known[key]?.required && !Object.hasOwn(attributes, key)) {
        this.invalid(element, `${name} has no ${key} attribute.`);
      }
    }
  }
}

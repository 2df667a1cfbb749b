import type { Label } from '../../../klv/label.js';
import type { MetadataValue } from '../../api/track.js';
import { positiveRational, type Rational } from '../../base/rational.js';
import type { LocalTag } from './primer.js';
import type { SetName } from './set-keys.js';
import { decodeValue } from './values.js';

export interface SetItem {
  tag: LocalTag;
  bytes: Buffer;
}

/** One set of the header metadata. Items are decoded when asked for; one of the wrong type reads as absent. */
export class HeaderSet {
  readonly #named = new Map<string, SetItem>();
  readonly #values = new Map<string, MetadataValue>();

  constructor(
    readonly key: Label,
    readonly name: SetName | undefined,
    readonly offset: number,
    readonly items: readonly SetItem[],
    /** All the sets by InstanceID. It is complete before any reference is followed. */
    readonly instances: ReadonlyMap<string, HeaderSet>,
  ) {
    for (const item of items) {
      const name = item.tag.definition?.name;
      if (name && !this.#named.has(name)) this.#named.set(name, item);
    }
  }

  has(name: string): boolean {
    return this.#named.has(name);
  }

  /** The bytes of an item, as they are in the file. */
  bytes(name: string): Buffer | undefined {
    return this.#named.get(name)?.bytes;
  }

  value(name: string): MetadataValue | undefined {
    const item = this.#named.get(name);
    if (item && !this.#values.has(name)) this.#values.set(name, decodeValue(item.tag.definition?.type, item.bytes));
    return this.#values.get(name);
  }

  text(name: string): string | undefined {
    const value = this.value(name);
    return typeof value === 'string' ? value : undefined;
  }

  /** Writers put zeroes for "none", which reads as absent. */
  label(name: string): Label | undefined {
    const text = this.text(name);
    return text && /[1-9a-f]/.test(text.slice(text.lastIndexOf(':'))) ? text : undefined;
  }

  /** The strings of a list, or a lone string as a list. */
  texts(name: string): string[] {
    const value = this.value(name);
    return (Array.isArray(value) ? value : [value]).filter((each) => typeof each === 'string');
  }

  /** A negative number means "not known", and reads as absent. */
  count(name: string): number | undefined {
    const value = this.value(name);
    return typeof value === 'number' && value >= 0 ? value : undefined;
  }

  rate(name: string): Rational | undefined {
    const [numerator = 0, denominator = 0] = this.text(name)?.split('/').map(Number) ?? [];
    return positiveRational(numerator, denominator);
  }

  /** The sets that an item refers to, each once. */
  children(name: string): HeaderSet[] {
    return [...new Set(this.texts(name))].flatMap((id) => this.instances.get(id) ?? []);
  }

  child(name: string): HeaderSet | undefined {
    return this.instances.get(this.text(name) ?? '');
  }

  /** The names of the items that are strong references. */
  references(): string[] {
    return [...this.#named].filter(([, { tag }]) => isReference(tag)).map(([name]) => name);
  }
}

export function isReference({ definition }: LocalTag): boolean {
  return definition?.type === 'Strong' || definition?.type === 'Strong[]';
}

// Judges which children an element has, and in what order. Unlike a schema validator, it looks at all of them before
// it speaks, so that one misplaced element is not also reported as missing.
import { groupBy } from '../base/group.js';
import { formatList } from '../base/words.js';
import type { XmlElement } from './element.js';
import type { Particle, SequenceModel } from './models/types.js';
import { quoted } from './quote.js';

export interface Misarrangement {
  element: XmlElement;
  message: string;
  /** It breaks the schema, but does not keep the package from playing. */
  isSlip?: boolean;
  /** The children that are absent or repeated; `*` for one that does not belong. */
  names: string[];
}

type Report = (fault: Misarrangement) => void;

/** The index of the particle that a child stands for: one past the last for an extension, -1 for none. */
export function placeOf({ namespace, name }: XmlElement, { particles, extensionsTo }: SequenceModel): number {
  const place = particles.findIndex((particle) => particle.name === name && particle.namespaces.includes(namespace));
  if (place >= 0 || extensionsTo === undefined || namespace === extensionsTo || namespace === '') return place;
  // A required child in the wrong namespace is that fault, and not an extension that happens to have its name.
  return particles.some((particle) => particle.name === name && particle.required) ? -1 : particles.length;
}

export function checkArrangement(parent: XmlElement, places: number[], model: SequenceModel, report: Report): void {
  const { particles } = model;
  const counts = particles.map(() => 0);
  const strangers: XmlElement[] = [];
  const ordered: [XmlElement, number][] = [];
  parent.children.forEach((element, index) => {
    const place = places[index] ?? -1;
    const particle = particles[place];
    if (particle) counts[place] = (counts[place] ?? 0) + 1;
    if (place < 0) strangers.push(element);
    else if (particle && !particle.repeats && (counts[place] ?? 0) > 1) {
      const { name, descriptive: isSlip } = particle;
      report({ element, message: `${parent.name} has more than one ${name}.`, isSlip, names: [name] });
    } else ordered.push([element, place]);
  });
  const disorder = findDisorder(parent, ordered, particles);
  if (disorder) {
    const reliedOn = ordered.filter(([, place]) => !(particles[place]?.descriptive ?? model.tolerant));
    const grave = model.anyOrder ? undefined : findDisorder(parent, reliedOn, particles);
    report(grave ?? { ...disorder, isSlip: true });
  }

  const missing = new Set(particles.filter((particle, place) => particle.required && counts[place] === 0));
  checkStrangers(parent, strangers, model, missing, report);
  if (missing.size === 0) return;
  for (const [isSlip, group] of groupBy(missing, ({ descriptive = false }) => descriptive)) {
    const names = group.map(({ name }) => name);
    report({ element: parent, message: `${parent.name} has no ${formatList(names, 8, 'or')}.`, isSlip, names });
  }
}

/** Only the first element out of order is reported: whatever follows it would be too. */
function findDisorder(
  parent: XmlElement,
  ordered: [XmlElement, number][],
  particles: Particle[],
): Misarrangement | undefined {
  const late = ordered.find(([, place], index) => place < (ordered[index - 1]?.[1] ?? 0));
  const early = late && ordered.find(([, place]) => place > late[1]);
  if (!late || !early) return undefined;
  // The line is where a reader that goes from the top would stop.
  const [element] = particles[late[1]]?.required ? early : late;
  return { element, message: `In ${parent.name}, ${late[0].name} must come before ${early[0].name}.`, names: [] };
}

/** A stranger that stands in for a missing child is taken out of `missing`. */
function checkStrangers(
  parent: XmlElement,
  strangers: XmlElement[],
  { particles, tolerant }: SequenceModel,
  missing: Set<Particle>,
  report: Report,
): void {
  const wrongNamespaces = new Set<string>();
  for (const element of strangers) {
    const { name, namespace } = element;
    const meant = particles.find((particle) => particle.name === name);
    const [replaced] = missing;
    if (meant) {
      missing.delete(meant);
      // One wrong declaration puts all the children in the wrong namespace.
      const key = `${meant.descriptive} ${namespace}`;
      if (wrongNamespaces.has(key)) continue;
      wrongNamespaces.add(key);
      const where = namespace ? `the namespace ${quoted(namespace)}` : 'no namespace';
      const message = `${name} is in ${where}, but in ${parent.name} it must be in "${meant.namespaces[0]}".`;
      report({ element, message, isSlip: meant.descriptive, names: [name] });
    } else if (replaced && missing.size === 1 && strangers.length === 1) {
      missing.clear();
      const message = `${parent.name} has no ${replaced.name}, but has ${quoted(name)}, which does not belong.`;
      report({ element, message, isSlip: replaced.descriptive, names: [replaced.name] });
    } else {
      const message = `The element ${quoted(name)} does not belong in ${parent.name}.`;
      report({ element, message, isSlip: tolerant, names: ['*'] });
    }
  }
}

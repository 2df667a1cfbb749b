// Checks which children an element has, and their order. Unlike a schema validator, it looks at all the children
// before it reports, so that one misplaced element is not also reported as missing.
import { groupBy } from '../base/collections.js';
import { formatList, quote } from '../base/words.js';
import type { XmlElement } from './element.js';
import type { Particle, SequenceModel } from './models/types.js';

interface Misarrangement {
  element: XmlElement;
  message: string;
  /** The fault breaks the schema, but the package still plays. */
  isHarmless?: boolean;
  /** The children that are absent or repeated; `*` for one that does not belong. */
  names: string[];
}

type PlacedChild = [element: XmlElement, place: number];
type Report = (fault: Misarrangement) => void;

/** The index of the particle that a child matches: one past the last for an extension, and -1 for none. */
export function findParticle({ namespace, name }: XmlElement, { particles, extensionsTo }: SequenceModel): number {
  const place = particles.findIndex((particle) => particle.name === name && particle.namespaces.includes(namespace));
  if (place >= 0 || extensionsTo === undefined || namespace === extensionsTo || namespace === '') return place;
  // An element with the name of a required child is that child in the wrong namespace, and not an extension.
  return particles.some((particle) => particle.name === name && particle.required) ? -1 : particles.length;
}

export function checkArrangement(parent: XmlElement, places: number[], model: SequenceModel, report: Report): void {
  const { particles } = model;
  const counts = particles.map(() => 0);
  const unexpectedElements: XmlElement[] = [];
  const ordered: PlacedChild[] = [];
  parent.children.forEach((element, index) => {
    const place = places[index] ?? -1;
    const particle = particles[place];
    if (particle) counts[place] = (counts[place] ?? 0) + 1;
    if (place < 0) unexpectedElements.push(element);
    else if (particle && !particle.repeats && (counts[place] ?? 0) > 1) {
      const { name, descriptive: isHarmless } = particle;
      report({ element, message: `${parent.name} has more than one ${name}.`, isHarmless, names: [name] });
    } else ordered.push([element, place]);
  });
  const disorder = findDisorder(parent, ordered, particles);
  if (disorder) {
    const reliedOn = ordered.filter(([, place]) => !(particles[place]?.descriptive ?? model.tolerant));
    const grave = model.anyOrder ? undefined : findDisorder(parent, reliedOn, particles);
    report(grave ?? { ...disorder, isHarmless: true });
  }

  const missing = new Set(particles.filter((particle, place) => particle.required && counts[place] === 0));
  checkUnexpected(parent, unexpectedElements, model, missing, report);
  if (missing.size === 0) return;
  for (const [isHarmless, group] of groupBy(missing, ({ descriptive = false }) => descriptive)) {
    const names = group.map(({ name }) => name);
    report({ element: parent, message: `${parent.name} has no ${formatList(names, 8, 'or')}.`, isHarmless, names });
  }
}

/** Only the first element out of order is reported: whatever follows it would be too. */
function findDisorder(parent: XmlElement, ordered: PlacedChild[], particles: Particle[]): Misarrangement | undefined {
  const late = ordered.find(([, place], index) => place < (ordered[index - 1]?.[1] ?? 0));
  const early = late && ordered.find(([, place]) => place > late[1]);
  if (!late || !early) return undefined;
  // Report the line at which a reader that starts from the top would stop.
  const [element] = particles[late[1]]?.required ? early : late;
  return { element, message: `In ${parent.name}, ${late[0].name} must come before ${early[0].name}.`, names: [] };
}

/** An unexpected element that takes the place of a missing child removes that child from `missing`. */
function checkUnexpected(
  parent: XmlElement,
  unexpected: XmlElement[],
  { particles, tolerant }: SequenceModel,
  missing: Set<Particle>,
  report: Report,
): void {
  const wrongNamespaces = new Set<string>();
  for (const element of unexpected) {
    const { name, namespace } = element;
    const meant = particles.find((particle) => particle.name === name);
    const [replaced] = missing;
    if (meant) {
      missing.delete(meant);
      // One wrong declaration puts all the children in the wrong namespace.
      const key = `${meant.descriptive} ${namespace}`;
      if (wrongNamespaces.has(key)) continue;
      wrongNamespaces.add(key);
      const where = namespace ? `the namespace ${quote(namespace)}` : 'no namespace';
      const message = `${name} is in ${where}, but in ${parent.name} it must be in "${meant.namespaces[0]}".`;
      report({ element, message, isHarmless: meant.descriptive, names: [name] });
    } else if (replaced && missing.size === 1 && unexpected.length === 1) {
      missing.clear();
      const message = `${parent.name} has no ${replaced.name}, but has ${quote(name)}, which does not belong.`;
      report({ element, message, isHarmless: replaced.descriptive, names: [replaced.name] });
    } else {
      const message = `The element ${quote(name)} does not belong in ${parent.name}.`;
      report({ element, message, isHarmless: tolerant, names: ['*'] });
    }
  }
}

// Judges which children an element has, and in what order. Unlike a schema validator, it looks at all of them before
// it speaks, so that one misplaced element is not also reported as missing.
import { listed } from '../words.js';
import type { XmlElement } from './element.js';
import type { Particle, SequenceModel } from './models/types.js';
import { quoted } from './quote.js';

type Report = (element: XmlElement, message: string) => void;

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
  parent.children.forEach((child, index) => {
    const place = places[index] ?? -1;
    const particle = particles[place];
    if (particle) counts[place] = (counts[place] ?? 0) + 1;
    if (place < 0) strangers.push(child);
    else if (particle && !particle.repeats && (counts[place] ?? 0) > 1) {
      report(child, `${parent.name} has more than one ${child.name}.`);
    } else ordered.push([child, place]);
  });
  checkOrder(parent, ordered, particles, report);

  const missing = new Set(particles.filter((particle, place) => particle.required && counts[place] === 0));
  checkStrangers(parent, strangers, particles, missing, report);
  const names = [...missing].map((particle) => particle.name);
  if (names.length > 0) report(parent, `${parent.name} has no ${listed(names, 8, 'or')}.`);
}

/** Only the first element out of order is reported: whatever follows it would be too. */
function checkOrder(parent: XmlElement, ordered: [XmlElement, number][], particles: Particle[], report: Report): void {
  const late = ordered.find(([, place], index) => place < (ordered[index - 1]?.[1] ?? 0));
  const early = late && ordered.find(([, place]) => place > late[1]);
  if (!late || !early) return;
  // The line is where a reader that goes from the top would stop.
  const [blamed] = particles[late[1]]?.required ? early : late;
  report(blamed, `In ${parent.name}, ${late[0].name} must come before ${early[0].name}.`);
}

/** A stranger that stands in for a missing child is taken out of `missing`. */
function checkStrangers(
  parent: XmlElement,
  strangers: XmlElement[],
  particles: Particle[],
  missing: Set<Particle>,
  report: Report,
): void {
  const wrongNamespaces = new Set<string>();
  for (const child of strangers) {
    const meant = particles.find((particle) => particle.name === child.name);
    const [replaced] = missing;
    if (meant) {
      missing.delete(meant);
      // One wrong declaration puts all the children in the wrong namespace.
      if (wrongNamespaces.has(child.namespace)) continue;
      wrongNamespaces.add(child.namespace);
      const where = child.namespace ? `the namespace ${quoted(child.namespace)}` : 'no namespace';
      report(child, `${child.name} is in ${where}, but in ${parent.name} it must be in "${meant.namespaces[0]}".`);
    } else if (replaced && missing.size === 1 && strangers.length === 1) {
      missing.clear();
      report(child, `${parent.name} has no ${replaced.name}, but has ${quoted(child.name)}, which does not belong.`);
    } else {
      report(child, `The element ${quoted(child.name)} does not belong in ${parent.name}.`);
    }
  }
}

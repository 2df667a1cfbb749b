// What header metadata that can be read may still lack, or say against itself.
import { IRREGULAR, IRREGULAR_IN_DCP, type MxfFault } from '../../facts.js';
import { setsBelow } from '../references.js';
import type { HeaderSet } from '../set.js';
import type { SetName } from '../set-keys.js';
import { descriptorViolations } from './descriptor.js';
import { FATAL_IN_DCP, type Header, violation } from './header.js';
import { setViolations } from './items.js';
import { packageViolations } from './packages.js';

/** Of each gravity. A file with more must be made again whatever the rest are. */
const MAX_VIOLATIONS = 4;

/** References that a reader follows, beside those without which there is no track at all. */
const FOLLOWED = ['IdentificationList', 'EssenceDataObjects', 'ComponentObjects', 'SubDescriptors'];
const SINGLE_SUB_DESCRIPTORS: SetName[] = ['JPEG2000SubDescriptor', 'IADataEssenceSubDescriptor'];

function isSameSet(a: HeaderSet, b: HeaderSet): boolean {
  return a.items.length === b.items.length && a.items.every(({ bytes }, i) => b.items[i]?.bytes.equals(bytes));
}

function* referenceViolations(set: HeaderSet): Generator<MxfFault> {
  for (const name of FOLLOWED) {
    const lost = set.texts(name).find((id) => !set.instances.has(id));
    if (lost) yield violation(IRREGULAR, set, `refers in its ${name} to ${lost}, but no set has that InstanceID`);
  }
}

/** The reference reader follows no reference: it takes the first set of each type. */
function* rivalViolations(header: Header, held: ReadonlySet<HeaderSet>): Generator<MxfFault> {
  const { all, preface, source, descriptor, context } = header;
  const subs = descriptor
    .children('SubDescriptors')
    .filter(({ name }) => name && SINGLE_SUB_DESCRIPTORS.includes(name));
  const contextInUse = all.find((set) => set.name === 'CryptographicContext' && held.has(set)) ?? context;
  // It knows the kind of essence by whichever descriptor it finds.
  const isRival = (set: HeaderSet, own: HeaderSet): boolean =>
    set.name === own.name ||
    (own === descriptor && !held.has(set) && set.name !== undefined && set.has('ContainerFormat'));
  for (const own of new Set([preface, source, descriptor, contextInUse, ...subs.slice(0, 1)])) {
    const rivals = all.filter((set) => own?.name && isRival(set, own) && !isSameSet(set, own));
    const stale = rivals.find((set) => !held.has(set));
    if (stale)
      yield violation(
        FATAL_IN_DCP,
        stale,
        'is a second one of its kind, which nothing refers to; a reader may take it for the true one',
      );
    else if (own && rivals[0] && rivals[0].offset < own.offset) {
      yield violation(IRREGULAR_IN_DCP, rivals[0], "comes before the track's own, and a reader may take it for that");
    }
  }
  const twin = all.find((set) => {
    const first = set.instances.get(set.text('InstanceID') ?? '') ?? set;
    return first !== set && held.has(first) && !isSameSet(first, set);
  });
  if (twin) yield violation(IRREGULAR, twin, 'has the InstanceID of another set');
}

function* orphanViolations({ all }: Header, held: ReadonlySet<HeaderSet>): Generator<MxfFault> {
  const ids = new Set([...held].map((set) => set.text('InstanceID')));
  const isWanted = ({ name = '' }: { name?: string }): boolean =>
    name.endsWith('SubDescriptor') || name === 'CryptographicContext';
  const framework = all.find((set) => set.has('CryptographicContextObject') && set.name !== 'CryptographicFramework');
  if (framework) yield violation(IRREGULAR, framework, 'stands where the CryptographicFramework set belongs');
  const orphan = all.find((set) => isWanted(set) && !ids.has(set.text('InstanceID')));
  if (orphan)
    yield violation(
      IRREGULAR,
      orphan,
      'cannot be reached from the Preface, so a reader that follows references will miss it',
    );
}

function* allViolations(header: Header): Generator<MxfFault> {
  const { primer, preface, all, context } = header;
  const held = setsBelow(preface);
  if (primer.hasSurplus) yield { ...IRREGULAR, message: 'The primer pack has more entries than it counts.' };
  if (!all.some(({ name }) => name === 'Identification')) {
    yield { ...FATAL_IN_DCP, message: 'The header metadata has no Identification set.', offset: preface.offset };
  }
  yield* rivalViolations(header, held);
  for (const set of new Set([...held, context ?? preface])) yield* setViolations(set, header);
  yield* descriptorViolations(header);
  for (const set of held) yield* referenceViolations(set);
  yield* orphanViolations(header, held);
  yield* packageViolations(header);
}

/** One fault for a set, and one matter of form in all, since an item that is lost makes others look wrong. */
export function findViolations(header: Header): MxfFault[] {
  const byGravity = new Map<string, MxfFault[]>();
  for (const found of allViolations(header)) {
    const gravity = `${found.kind} ${found.outsideDcp}`;
    const others = byGravity.get(gravity) ?? [];
    const room = found.kind === 'form' ? 1 : MAX_VIOLATIONS;
    if (others.length < room && others.every(({ offset }) => offset !== found.offset)) {
      byGravity.set(gravity, [...others, found]);
    }
  }
  return [...byGravity.values()].flat();
}

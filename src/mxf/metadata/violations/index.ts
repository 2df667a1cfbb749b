// Header metadata that can be parsed may still lack items, or contradict itself. Those faults are its violations.
import { IRREGULAR, IRREGULAR_IN_DCP, type MxfFault } from '../../facts.js';
import { findReachableSets } from '../references.js';
import type { HeaderSet } from '../set.js';
import type { SetName } from '../set-keys.js';
import { checkDescriptor } from './descriptor.js';
import { FATAL_IN_DCP, type ParsedHeader, violation } from './header.js';
import { checkSet } from './items.js';
import { checkPackages } from './packages.js';

/** The limit for each class of fault. A file with more must be made again anyway. */
const MAX_VIOLATIONS = 4;

/** References that a reader follows, but that a track can be found without. `checkReferences` has the others. */
const FOLLOWED = ['IdentificationList', 'EssenceDataObjects', 'ComponentObjects', 'SubDescriptors'];
const SINGLE_SUB_DESCRIPTORS: SetName[] = ['JPEG2000SubDescriptor', 'IADataEssenceSubDescriptor'];

function isSameSet(a: HeaderSet, b: HeaderSet): boolean {
  return a.items.length === b.items.length && a.items.every(({ bytes }, i) => b.items[i]?.bytes.equals(bytes));
}

function* checkFollowedReferences(set: HeaderSet): Generator<MxfFault> {
  for (const name of FOLLOWED) {
    const lost = set.texts(name).find((id) => !set.instances.has(id));
    if (lost) yield violation(IRREGULAR, set, `refers in its ${name} to ${lost}, but no set has that InstanceID`);
  }
}

/** asdcplib follows no reference: it takes the first set of each type. */
function* checkDuplicateSets(header: ParsedHeader, held: ReadonlySet<HeaderSet>): Generator<MxfFault> {
  const { allSets, preface, source, descriptor, context } = header;
  const subs = descriptor
    .children('SubDescriptors')
    .filter(({ name }) => name && SINGLE_SUB_DESCRIPTORS.includes(name));
  const contextInUse = allSets.find((set) => set.name === 'CryptographicContext' && held.has(set)) ?? context;
  // It knows the kind of essence by whichever descriptor it finds.
  const isRival = (set: HeaderSet, own: HeaderSet): boolean =>
    set.name === own.name ||
    (own === descriptor && !held.has(set) && set.name !== undefined && set.has('ContainerFormat'));
  for (const own of new Set([preface, source, descriptor, contextInUse, ...subs.slice(0, 1)])) {
    const rivals = allSets.filter((set) => own?.name && isRival(set, own) && !isSameSet(set, own));
    const stale = rivals.find((set) => !held.has(set));
    if (stale) {
      const says = 'is a second one of its kind, which nothing refers to; a reader may take it for the true one';
      yield violation(FATAL_IN_DCP, stale, says);
    } else if (own && rivals[0] && rivals[0].offset < own.offset) {
      yield violation(IRREGULAR_IN_DCP, rivals[0], "comes before the track's own, and a reader may take it for that");
    }
  }
  const twin = allSets.find((set) => {
    const first = set.instances.get(set.text('InstanceID') ?? '') ?? set;
    return first !== set && held.has(first) && !isSameSet(first, set);
  });
  if (twin) yield violation(IRREGULAR, twin, 'has the InstanceID of another set');
}

function* checkUnreachableSets({ allSets }: ParsedHeader, held: ReadonlySet<HeaderSet>): Generator<MxfFault> {
  const ids = new Set([...held].map((set) => set.text('InstanceID')));
  const isWanted = ({ name = '' }: { name?: string }): boolean =>
    name.endsWith('SubDescriptor') || name === 'CryptographicContext';
  const framework = allSets.find(
    (set) => set.has('CryptographicContextObject') && set.name !== 'CryptographicFramework',
  );
  if (framework) yield violation(IRREGULAR, framework, 'is in the place of the CryptographicFramework set');
  const orphan = allSets.find((set) => isWanted(set) && !ids.has(set.text('InstanceID')));
  if (orphan) {
    const says = 'cannot be reached from the Preface, so a reader that follows references will miss it';
    yield violation(IRREGULAR, orphan, says);
  }
}

function* checkAll(header: ParsedHeader): Generator<MxfFault> {
  const { primer, preface, allSets, context } = header;
  const held = findReachableSets(preface);
  if (primer.hasSurplus) yield { ...IRREGULAR, message: 'The primer pack has more entries than it counts.' };
  if (!allSets.some(({ name }) => name === 'Identification')) {
    yield { ...FATAL_IN_DCP, message: 'The header metadata has no Identification set.', offset: preface.offset };
  }
  yield* checkDuplicateSets(header, held);
  for (const set of new Set([...held, context ?? preface])) yield* checkSet(set, header);
  yield* checkDescriptor(header);
  for (const set of held) yield* checkFollowedReferences(set);
  yield* checkUnreachableSets(header, held);
  yield* checkPackages(header);
}

/** One lost item makes others look wrong. So this keeps one fault for each set, and only the first fault of form. */
export function findViolations(header: ParsedHeader): MxfFault[] {
  const byClass = new Map<string, MxfFault[]>();
  for (const found of checkAll(header)) {
    const faultClass = `${found.kind} ${found.outsideDcp}`;
    const others = byClass.get(faultClass) ?? [];
    const room = found.kind === 'form' ? 1 : MAX_VIOLATIONS;
    if (others.length < room && others.every(({ offset }) => offset !== found.offset)) {
      byClass.set(faultClass, [...others, found]);
    }
  }
  return [...byClass.values()].flat();
}

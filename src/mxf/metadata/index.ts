// Header metadata is a flat list of sets, which refer to each other by InstanceID. They form this tree (ST 377-1 9):
//
//   Preface → ContentStorage → MaterialPackage → Track → Sequence → SourceClip    what is to be played
//                            → SourcePackage → Track                              the "file package": Id, rate, duration
//                                            → descriptor → sub-descriptors       size, channels, coding
import type { HeaderFacts } from '../track.js';
import { type FilePackage, readFilePackage, readStructure } from './file-package.js';
import { type MetadataPacket, parseSets } from './parse.js';
import type { PrimerPack } from './primer.js';
import { checkReferences, expand, expandAll } from './references.js';
import { findViolations } from './violations/index.js';

export { findSetName } from './dictionary.js';

const MAX_FAULTS = 5;

/**
 * Reads one copy of the header metadata: the primer pack, and each packet after it that is not fill.
 * Damage is returned in `faults`. Only metadata with more sets or values than can be held throws: a `LimitError`.
 */
export function readHeaderMetadata(
  packets: readonly MetadataPacket[],
  options: { tree: boolean },
): HeaderFacts & { primer: PrimerPack } {
  const { primer, sets, faults } = parseSets(packets);
  const preface = sets.find(({ name }) => name === 'Preface');
  const context = sets.find(({ name }) => name === 'CryptographicContext');
  const filePackage: FilePackage = preface
    ? readFilePackage(preface, context)
    : { fault: { message: 'The header metadata has no Preface.', offset: packets[0]?.offset ?? 0 } };
  const { track, descriptor, sets: own, fault } = filePackage;
  // A set that cannot be parsed explains a broken reference, and that in turn explains a missing part.
  const structural = faults.length > 0 ? undefined : ((preface && checkReferences(preface)) ?? fault);
  const isValid = preface && track && own && faults.length === 0 && !structural;
  return {
    primer,
    track,
    descriptor: descriptor && expand(descriptor),
    containerDuration: descriptor?.count('EssenceLength'),
    sampleRate: descriptor?.rate('SampleRate'),
    operationalPattern: preface?.label('OperationalPattern'),
    containers: preface?.texts('EssenceContainers') ?? [],
    structure: preface && own && readStructure(preface, own.source),
    tree: options.tree ? expandAll(sets, preface) : undefined,
    faults: structural ? [structural] : faults.slice(0, MAX_FAULTS),
    violations: isValid ? findViolations({ ...own, track, primer, preface, allSets: sets }) : [],
  };
}

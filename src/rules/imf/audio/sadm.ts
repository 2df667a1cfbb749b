// The plug-in for metadata-guided audio (MGA) with serial ADM (ST 2067-203).
import { groupBy } from '../../../base/collections.js';
import { formatNumber, quote } from '../../../base/words.js';
import type { Composition } from '../../../package/composition.js';
import { children, idOf, lineOf, textOf } from '../../../xml/element.js';
import { NS } from '../../../xml/namespaces.js';
import type { DocumentFinding } from '../../rule.js';
import { SADM_DESCRIPTOR, SADM_LABELS, SADM_METADATA, SADM_PARAMETERS } from '../codes.js';
import type { NormalizedSet } from '../descriptor/normalize.js';
import { has, labelsIn, partsIn } from '../descriptor/read.js';
import {
  type Deviation,
  expectIfThere,
  expectItems,
  expectLabel,
  expectNoItems,
  expectOnePart,
  expectValue,
  type Fault,
  mergeFaults,
  type Outcome,
  soften,
  toFaults,
} from '../faults.js';
import { checkDescriptions, checkFormulation, checkSampleFormat, expectNoPcmLabels } from './labels.js';

export const MGA_CONTAINER = '0d010301.02250200';
const SADM_PAYLOAD = '04040212.00000000';
const MODE_A = `${NS.mga}#Operational-Mode-A`;

function checkLabel(label: NormalizedSet): Deviation[] {
  const noun = 'An MGA soundfield label';
  return [
    ...expectItems(label, noun, ['MCALabelDictionaryID', 'MCATagSymbol', 'MCATagName', 'ADMAudioProgrammeID']),
    ...expectNoItems(label, noun, ['MCAChannelID', 'ADMAudioContentID', 'ADMAudioObjectID']),
    ...soften([
      ...(has(label, 'MCALabelDictionaryID')
        ? expectLabel(label, 'MCALabelDictionaryID', '03020222.00000000', 'an MGA soundfield')
        : []),
      ...expectIfThere(label, 'MCATagSymbol', 'MGASf'),
      ...expectIfThere(label, 'MCATagName', 'MGA Soundfield'),
    ]),
  ];
}

function checkSections(descriptor: NormalizedSet): Outcome {
  const sections = partsIn(descriptor, 'MGAAudioMetadataSubDescriptor').filter((section) =>
    labelsIn(section, 'MGAAudioMetadataPayloadULArray').includes(SADM_PAYLOAD),
  );
  if (sections.length === 1) return expectValue(sections[0], 'MGAAudioMetadataIndex', 1);
  const says = `The descriptor must have one MGAAudioMetadataSubDescriptor with the payload of S-ADM, but has ${formatNumber(sections.length)}.`;
  return { says, line: descriptor.line, expected: 1, actual: sections.length };
}

export function checkMga(descriptor: NormalizedSet): Fault[] {
  const labels = partsIn(descriptor, 'MGASoundfieldGroupLabelSubDescriptor');
  const hasSadm = partsIn(descriptor, 'SADMAudioMetadataSubDescriptor').length > 0;
  return [
    ...toFaults(
      SADM_DESCRIPTOR,
      checkSampleFormat(descriptor),
      expectLabel(descriptor, 'ContainerFormat', MGA_CONTAINER, 'clip-wrapped MGA'),
      expectLabel(descriptor, 'SoundCompression', '04020201.02010000', 'uncompressed MGA'),
      checkFormulation(descriptor),
    ),
    ...toFaults(
      SADM_LABELS,
      labels.length === 0 && expectOnePart(descriptor, 'MGASoundfieldGroupLabelSubDescriptor'),
      expectNoPcmLabels(descriptor),
      labels.flatMap(checkLabel),
    ),
    ...toFaults(
      SADM_METADATA,
      checkSections(descriptor),
      !hasSadm && expectOnePart(descriptor, 'SADMAudioMetadataSubDescriptor'),
    ),
    ...checkDescriptions(descriptor, labels, true),
  ];
}

export function checkParameterSets({ element: root, reels }: Composition): DocumentFinding[] {
  const sequences = reels.flatMap(({ sequences = [] }) => sequences);
  const tracks = groupBy(
    sequences.filter(({ element, kind }) => element.name === 'MGASADMSignalSequence' && kind !== 'unknown'),
    ({ trackId }) => trackId,
  );
  const sets = children(root, 'ExtensionProperties', 'MGASADMVirtualTrackParameterSet');
  const byTrack = groupBy(sets, (set) => idOf(set, 'TrackId'));
  const unmatched = [...tracks].map(([id, [{ label, element }]]): Outcome => {
    const count = byTrack.get(id)?.length ?? 0;
    const has = count === 0 ? 'no' : `${formatNumber(count)} of`;
    return (
      count !== 1 && {
        says: `${label} has ${has} MGASADMVirtualTrackParameterSet, but must have one.`,
        line: element.line,
      }
    );
  });
  const wrong = sets.flatMap((set): Outcome[] => {
    const [id = '', mode = ''] = [idOf(set, 'TrackId'), textOf(set, 'MGASADMOperationalMode')];
    return [
      !tracks.has(id) && {
        says: `A parameter set has the TrackId ${quote(id)}, which is no MGA track's.`,
        line: lineOf(set, 'TrackId'),
      },
      mode !== MODE_A && {
        says: `MGASADMOperationalMode is ${mode ? quote(mode) : 'absent'}, but must be ${MODE_A}.`,
        line: lineOf(set, 'MGASADMOperationalMode'),
      },
    ];
  });
  return mergeFaults([...unmatched, ...wrong].flatMap((each) => toFaults(SADM_PARAMETERS, each)));
}

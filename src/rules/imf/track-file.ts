// What IMF demands of one track file. These checks need nothing but that file, so `inspect` runs them too.
import { matchesLabel } from '../../../klv/label.js';
import { formatList, formatNumber } from '../../base/words.js';
import type { MxfFacts } from '../../mxf/facts.js';
import { describePattern, isOpAtom } from '../../mxf/pattern.js';
import { toFileCauses } from '../causes.js';
import { createFinding, type FileLocation, type RawFinding } from '../rule.js';
import { IMF_ERROR } from '../specs/grades.js';
import { isPlugIn, MXF_EDIT_RATE, MXF_PATTERN } from '../track-file/mxf.js';
import { checkSpokenLanguages } from './audio/labels.js';
import { checkPcmFormat, checkPcmLabels } from './audio/pcm.js';
import { IAB_CONFORMANCE, MXF_PACKAGE, MXF_PARTITION_CONTENT } from './codes.js';
import { readFileDescriptor } from './descriptor/read.js';
import { checkPlugIn, checkTimedText, type EssenceOptions } from './essence.js';
import { type Fault, mergeFaults, type Outcome, toFaults } from './faults.js';

const OP1A = '060e2b34.04010101.0d010201.0101';
const IAB_LEVEL_0 = '060e2b34.04010101.01010201.02000000';
/** A UMID whose material number is a UUID, and which is no copy of another. */
const UMID_START = 'urn:smpte:umid:060a2b34.01010105.01010f20.13000000';

function expectOne(actual: number | undefined, plural: string): Outcome {
  if (actual === undefined || actual === 1) return undefined;
  return {
    says: `The file has ${formatNumber(actual)} ${plural}, but an IMF track file has one.`,
    expected: 1,
    actual,
  };
}

function checkPattern({ operationalPattern, header }: MxfFacts): Fault[] {
  const { track, structure } = header ?? {};
  const wrong = [operationalPattern, header?.operationalPattern].find((label) => label && !matchesLabel(label, OP1A));
  const hint = wrong && isOpAtom(wrong) ? ' It may be the track file of a DCP.' : '';
  return toFaults(
    MXF_PATTERN,
    !!wrong && { says: `The operational pattern is ${describePattern(wrong)}, not OP1a.${hint}`, actual: wrong },
    expectOne(structure?.materialPackages, 'material packages'),
    expectOne(structure?.essenceContainers, 'essence containers'),
    expectOne(track?.essenceTracks, 'essence tracks'),
    structure?.origin !== undefined && {
      says: `A track of the file package has the Origin ${structure.origin}, not 0.`,
      expected: 0,
      actual: structure.origin,
    },
  );
}

function checkPackage({ header }: MxfFacts): Fault[] {
  if (!header?.structure) return [];
  const { isPrimary, umid } = header.structure;
  return toFaults(
    MXF_PACKAGE,
    !isPrimary && { says: "The Preface's PrimaryPackage is absent, or is not the file package." },
    !umid.startsWith(UMID_START) && { says: `The file package's UMID is ${umid}, but must begin ${UMID_START}.` },
  );
}

function checkPartitions({ mixedPartition }: MxfFacts): Fault[] {
  if (!mixedPartition) return [];
  const { kind, offset, parts } = mixedPartition;
  const says = `The ${kind} partition at byte ${formatNumber(offset)} holds ${formatList(parts)}. Each must have a partition of its own.`;
  return toFaults(MXF_PARTITION_CONTENT, { says, offset });
}

function checkConformance({ header }: MxfFacts): Fault[] {
  const labels = header?.track?.mapping === 'iab' ? header.structure?.specifications : undefined;
  if (!labels || labels.some((label) => matchesLabel(label, IAB_LEVEL_0))) return [];
  const has = labels.length === 0 ? 'has no ConformsToSpecifications' : `conforms to ${formatList(labels, 3)}`;
  return toFaults(IAB_CONFORMANCE, { says: `The Preface ${has}, but must name IAB level 0 (…01010201.02000000).` });
}

/** An index table at another rate is found in any MXF file. These are the plug-ins' further demands. */
function* checkRates({ header, unratedIndex: offset }: MxfFacts, location: FileLocation): Iterable<RawFinding> {
  const { track, sampleRate } = header ?? {};
  if (!track?.editRate || !isPlugIn(track)) return;
  const details = {
    ...location,
    expected: track.editRate,
    reference: track.mapping === 'iab' ? 'ST 2067-201 5.7' : 'ST 377-1 11.2',
  };
  const end = `but the track's EditRate is ${track.editRate}.`;
  if (offset !== undefined) {
    const message = `The index table gives no usable IndexEditRate, ${end}`;
    yield createFinding(MXF_EDIT_RATE, { ...details, ...IMF_ERROR, message, offset });
  }
  if (track.mapping === 'iab' && sampleRate !== track.editRate) {
    const message = `The descriptor gives ${sampleRate ? `SampleRate ${sampleRate}` : 'no usable SampleRate'}, ${end}`;
    yield createFinding(MXF_EDIT_RATE, { ...details, message, actual: sampleRate ?? null });
  }
}

export interface ImfFileOptions extends EssenceOptions {
  /** The sound is that of an ADM sequence, which has labels of its own kind. */
  isAdm?: boolean;
}

function checkEssence(mxf: MxfFacts, options: ImfFileOptions): Fault[] {
  const [descriptor, mapping] = [readFileDescriptor(mxf), mxf.header?.track?.mapping];
  if (!descriptor) return [];
  const ofPlugIn = checkPlugIn(descriptor, options);
  if (ofPlugIn) return ofPlugIn;
  if (mapping !== 'pcm') return mapping === 'timed-text' ? checkTimedText(descriptor) : [];
  return [
    ...checkPcmFormat(descriptor),
    ...(options.isAdm ? [] : checkPcmLabels(descriptor)),
    ...checkSpokenLanguages(descriptor, options.registry),
  ];
}

export function* checkImfTrackFile(
  mxf: MxfFacts,
  location: FileLocation,
  options: ImfFileOptions = {},
): Iterable<RawFinding> {
  // Metadata that cannot be parsed has its own finding, and what is left of it says nothing.
  if (mxf.header?.faults.length) return;
  for (const { rule, ...details } of mergeFaults(checkPattern(mxf)))
    yield createFinding(rule, { ...location, ...details, ...IMF_ERROR, reference: 'ST 2067-5 5.1' });
  // A file that was made for cinema departs in many ways, for one reason.
  const causedBy = isOpAtom(mxf.operationalPattern ?? '') ? toFileCauses(location, [MXF_PATTERN.code]) : [];
  const faults = [checkPackage(mxf), checkPartitions(mxf), checkConformance(mxf), checkEssence(mxf, options)].flat();
  for (const { rule, ...details } of mergeFaults(faults))
    yield createFinding(rule, { ...location, ...details, causedBy });
  yield* checkRates(mxf, location);
}

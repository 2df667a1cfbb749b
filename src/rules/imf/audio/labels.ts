// What the labels of PCM, IAB and MGA share (ST 377-4).
import { formatList, quote } from '../../../base/words.js';
import type { SetName } from '../../../mxf/metadata/set-keys.js';
import { AUDIO_CONTENT, AUDIO_DESCRIPTION, AUDIO_RECOMMENDED } from '../codes.js';
import type { NormalizedSet } from '../descriptor/normalize.js';
import { findValue, has, partsIn, textIn } from '../descriptor/read.js';
import {
  type Deviation,
  describeWrongValue,
  expectAllOrNone,
  expectIfThere,
  expectItems,
  expectValue,
  type Fault,
  lineIn,
  soften,
  toFaults,
} from '../faults.js';

/** It is large, and so is loaded only if a rule set may report what it finds. */
export type LanguageRegistry = typeof import('../../composition/language-tag.js');

const PCM_LABELS: SetName[] = [
  'AudioChannelLabelSubDescriptor',
  'SoundfieldGroupLabelSubDescriptor',
  'GroupOfSoundfieldGroupsLabelSubDescriptor',
];

/** The values of MCAContent that go with each MCAUseClass (ST 377-41 5.5). */
const CONTENTS = new Map(
  Object.entries({
    FCMP: 'PRM SAP HI DV CM MOS',
    ICMP: 'DX MX FX FFX ME OP MESP DME NDME VOC ADR GRP CRD WLA FOL BG',
    SMPL: 'PRM SAP MOS DX MX FX FFX ME OP MESP DME NDME VOC',
    SING: 'CM PNAR ONAR LCM VO VI',
  }).map(([useClass, contents]) => [useClass, contents.split(' ')]),
);

export function checkSampleFormat(descriptor: NormalizedSet): Deviation[] {
  return [
    ...expectValue(descriptor, 'QuantizationBits', 24),
    ...expectValue(descriptor, 'AudioSampleRate', '48000/1', '96000/1'),
  ];
}

export function checkFormulation(descriptor: NormalizedSet): Deviation[] {
  return expectIfThere(descriptor, 'ElectrospatialFormulation', 'ElectroSpatialFormulation_MultiChannelMode');
}

export function expectNoPcmLabels(descriptor: NormalizedSet): Deviation[] {
  const labels = partsIn(descriptor, ...PCM_LABELS);
  const names = formatList([...new Set(labels.map(({ name }) => name))]);
  return labels[0] ? [{ says: `The descriptor has ${names}, which only PCM may have.`, line: labels[0].line }] : [];
}

export function checkSpokenLanguages({ parts }: NormalizedSet, registry: LanguageRegistry | undefined): Fault[] {
  const deviations = parts.flatMap((label): Deviation[] => {
    const actual = findValue(label, 'RFC5646SpokenLanguage')?.shown.trim();
    const fault = actual && registry?.findTagFault(actual);
    if (!fault) return [];
    const [says, line] = [`The spoken language ${quote(actual)} ${fault}.`, lineIn(label, 'RFC5646SpokenLanguage')];
    return [{ says, line, isMinor: registry?.isWellFormed(actual) }];
  });
  return toFaults(AUDIO_DESCRIPTION, deviations);
}

function checkContent(label: NormalizedSet): Deviation[] {
  const [content, useClass] = [textIn(label, 'MCAContent'), textIn(label, 'MCAUseClass')];
  if (!content || !useClass) return expectAllOrNone(label, 'The soundfield label', ['MCAContent', 'MCAUseClass']);
  const allowed = CONTENTS.get(useClass);
  if (!allowed) return expectValue(label, 'MCAUseClass', ...CONTENTS.keys());
  if (allowed.includes(content) || content.startsWith('x-')) return [];
  return [describeWrongValue(label, 'MCAContent', `one that the use class ${useClass} has: ${allowed.join(', ')}`)];
}

/** What the soundfield labels of IAB or MGA say of their content, and what they should say. */
export function checkDescriptions(
  descriptor: NormalizedSet,
  labels: NormalizedSet[],
  isContentMinor: boolean,
): Fault[] {
  const listWanted = (label: NormalizedSet): string[] => {
    const pair = ['MCAContent', 'MCAUseClass'];
    return ['MCATitle', 'MCATitleVersion', ...(pair.some((name) => has(label, name)) ? [] : pair)];
  };
  return [
    ...toFaults(AUDIO_CONTENT, soften(labels.flatMap(checkContent), isContentMinor)),
    ...toFaults(
      AUDIO_RECOMMENDED,
      expectItems(descriptor, 'The descriptor', ['ReferenceImageEditRate', 'ReferenceAudioAlignmentLevel']),
      labels.flatMap((label) => expectItems(label, 'The soundfield label', listWanted(label))),
    ),
  ];
}

// The rules for the descriptors of sound, timed text and data, chosen by the kind of essence.
import { quote } from '../../base/words.js';
import type { SetName } from '../../mxf/metadata/set-keys.js';
import type { Rule } from '../rule.js';
import { checkIab, IAB_CONTAINER } from './audio/iab.js';
import { checkSpokenLanguages, type LanguageRegistry } from './audio/labels.js';
import { checkMga, MGA_CONTAINER } from './audio/sadm.js';
import * as CODE from './codes.js';
import type { NormalizedSet } from './descriptor/normalize.js';
import { labelIn, partsIn, textIn } from './descriptor/read.js';
import { describeWrongValue, expectLabel, expectOnePart, expectValue, type Fault, toFaults } from './faults.js';

const TEXT_PROFILES = new Set([
  ...['imsc1/text', 'imsc1/image', 'imsc1.1/text', 'imsc1.1/image', 'sdp-us'].map(
    (name) => `http://www.w3.org/ns/ttml/profile/${name}`,
  ),
  'urn:ebu:tt:distribution:2014-01',
  'urn:ebu:tt:distribution:2018-04',
  'https://www.netflix.com/ns/imsc1.1/text/1',
]);

export function checkTimedText(descriptor: NormalizedSet): Fault[] {
  return toFaults(
    CODE.SUBTITLE_PROFILE,
    expectLabel(descriptor, 'ContainerFormat', '0d010301.0213', 'timed text'),
    textIn(descriptor, 'UCSEncoding') !== 'utf-8' && describeWrongValue(descriptor, 'UCSEncoding', 'UTF-8'),
    !TEXT_PROFILES.has(textIn(descriptor, 'NamespaceURI') ?? '') &&
      describeWrongValue(descriptor, 'NamespaceURI', `that of an IMSC profile, such as ${[...TEXT_PROFILES][0]}`),
    partsIn(descriptor, 'DCTimedTextResourceSubDescriptor').flatMap((resource) =>
      expectValue(resource, 'MIMEType', 'image/png', 'application/x-font-opentype'),
    ),
  );
}

const ISXD_CONTAINER = '0e090607.01010103';

function checkIsxd(descriptor: NormalizedSet): Fault[] {
  return toFaults(
    CODE.ISXD_DESCRIPTOR,
    expectLabel(descriptor, 'ContainerFormat', ISXD_CONTAINER, 'frame-wrapped ISXD'),
    expectLabel(descriptor, 'DataEssenceCoding', '0e090606.00000000', 'UTF-8 text'),
  );
}

interface PlugIn {
  descriptor: SetName;
  container: string;
  /** For another descriptor with this container. */
  rule: Rule;
  check(descriptor: NormalizedSet): Fault[];
  needsConstraints?: boolean;
}

const PLUG_INS: PlugIn[] = [
  { descriptor: 'IABEssenceDescriptor', container: IAB_CONTAINER, rule: CODE.IAB_DESCRIPTOR, check: checkIab },
  {
    descriptor: 'MGASoundEssenceDescriptor',
    container: MGA_CONTAINER,
    rule: CODE.SADM_DESCRIPTOR,
    check: checkMga,
    needsConstraints: true,
  },
  {
    descriptor: 'ISXDDataEssenceDescriptor',
    container: ISXD_CONTAINER,
    rule: CODE.ISXD_DESCRIPTOR,
    check: checkIsxd,
    needsConstraints: true,
  },
];

export interface EssenceOptions {
  registry?: LanguageRegistry;
  /** The descriptor is a fingerprint's, which has no trace of a set without values. */
  lacksEmptySets?: boolean;
}

/** Undefined if the descriptor is of no plug-in, by its name or by its container. */
export function checkPlugIn(
  descriptor: NormalizedSet,
  { registry, lacksEmptySets }: EssenceOptions,
): Fault[] | undefined {
  const own = PLUG_INS.find((each) => each.descriptor === descriptor.name);
  if (own) {
    const constraints =
      own.needsConstraints && !lacksEmptySets && expectOnePart(descriptor, 'ContainerConstraintsSubDescriptor');
    return [
      ...own.check(descriptor),
      ...toFaults(CODE.MXF_CONTAINER_CONSTRAINTS, constraints),
      ...checkSpokenLanguages(descriptor, registry),
    ];
  }
  // Dolby's pictures with metadata may have the container label of ISXD.
  const container = descriptor.values.has('StoredWidth') ? undefined : labelIn(descriptor, 'ContainerFormat');
  const meant = PLUG_INS.find((each) => each.container === container);
  const says = `The descriptor is ${quote(descriptor.name)}, but its container label calls for ${meant?.descriptor}.`;
  return meant && toFaults(meant.rule, { says, line: descriptor.line });
}

import { groupBy } from '../../../base/group.js';
import { formatList, formatNumber, pluralize } from '../../../base/words.js';
import type { Composition, Resource } from '../../../package/composition.js';
import { resourcesOf } from '../../../package/playback.js';
import type { XmlElement } from '../../../xml/element.js';
import { quoted } from '../../../xml/quote.js';
import { type CompositionFinding, createCompositionCheck } from '../../composition/check.js';
import { evidenceOf, fitsKind } from '../../composition/evidence.js';
import { LIMIT_EXCEEDED } from '../../delivery/file.js';
import { type Check, type Context, type Rule, trackFile } from '../../rule.js';
import { type Comparison, compareDescriptors, type Difference } from './compare.js';
import { type Description, describeElement, describeSet } from './description.js';

const IMF_DESCRIPTOR: Rule = {
  code: 'imf.descriptor',
  severity: 'error',
  action: 'remaster',
  meaning:
    "A value in the playlist's EssenceDescriptor is not the one in the track file's descriptor. Another EssenceLength, or a property that the playlist leaves out, is a warning. Properties that could not be decoded, and so were not compared, are listed as info.",
  reference: 'ST 2067-3 6.1.10.1',
  remedy:
    'Have the playlist remade from the track files. Players follow the file, but delivery systems go by the playlist, and many refuse a package in which the two differ.',
};

/** One descriptor may stand for several files, and then cannot give what is each file's own. */
const OWN_TO_A_FILE = /^(EssenceLength|ResourceID)$|LinkID$/;

/** Many descriptors against one huge one would take hours. A real pairing is a few hundred values at most. */
const MAX_COMPARED = 3_000_000;
const MAX_DIFFERENCES = 8;
const MAX_VALUE_LENGTH = 1000;
const REVIEW = { severity: 'warning', action: 'review' } as const;

function jsonValue(text: string): string | number {
  return /^-?(0|[1-9]\d{0,9})$/.test(text) ? Number(text) : text.slice(0, MAX_VALUE_LENGTH);
}

/** Long values lose the start that they share, or both would be cut short before they differ. */
function fromFirstChange(a: string, b: string): string[] {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return [a, b].map((text) => (same > 80 ? `…${text.slice(same - 20)}` : text));
}

function differenceWords({ property, declared, actual }: Difference, path: string): string {
  if (property === 'descriptor') return `the playlist describes it with ${declared}, but ${path} has ${actual}.`;
  if (property === 'SubDescriptors') return `the playlist's descriptor has ${declared}, but that of ${path} does not.`;
  if (actual === null) return `the playlist gives ${property} as ${quoted(declared)}, but ${path} has none.`;
  const [ours, theirs] = fromFirstChange(declared, actual).map((text) => quoted(text));
  return `the playlist gives ${property} as ${ours}, but ${path} has ${theirs}.`;
}

function* report(comparison: Comparison, label: string, path: string, line: number): Iterable<CompositionFinding[1]> {
  const { differences, omitted, notCompared } = comparison;
  const more = differences.length - MAX_DIFFERENCES;
  for (const [i, difference] of differences.slice(0, MAX_DIFFERENCES).entries()) {
    const rest = more > 0 && i === MAX_DIFFERENCES - 1 ? ` They differ in ${formatNumber(more)} more ways.` : '';
    yield {
      message: `${label}: ${differenceWords(difference, path)}${rest}`,
      line: difference.line ?? line,
      expected: jsonValue(difference.declared),
      actual: difference.actual === null ? null : jsonValue(difference.actual),
      // IntrinsicDuration is the length that counts, and is checked as such.
      ...(difference.property === 'EssenceLength' && REVIEW),
    };
  }
  // The standard asks only for "selected" information, though most readers expect all of it.
  if (omitted.length > 0) {
    yield {
      message: `${label}: the playlist's descriptor leaves out ${formatList(omitted)}, which ${path} has.`,
      line,
      ...REVIEW,
    };
  }
  if (notCompared.length > 0) {
    const count = pluralize(notCompared.length, 'descriptor property', 'descriptor properties');
    yield unchecked(
      `${label}: ${count} could not be decoded, and so not compared with ${path}: ${formatList(notCompared)}.`,
      line,
    );
  }
}

function unchecked(message: string, line: number): CompositionFinding[1] {
  return { message, line, severity: 'info', action: 'review' };
}

/** Each descriptor, with the first resource that pairs it with each track file. */
function uses(composition: Composition): Map<XmlElement, Resource[]> {
  const found = new Map<XmlElement, Resource[]>();
  for (const resources of groupBy(resourcesOf(composition), ({ trackFileId }) => trackFileId).values()) {
    for (const resource of resources) {
      const { descriptor, trackFileId } = resource;
      const users = descriptor && (found.get(descriptor) ?? []);
      if (!descriptor || !users || users.at(-1)?.trackFileId === trackFileId) continue;
      users.push(resource);
      found.set(descriptor, users);
    }
  }
  return found;
}

/** An empty descriptor, or one in another form such as ST 434's, may have nothing that can be compared. */
function declaredIn(element: XmlElement): Description | undefined {
  const [root, ...others] = element.children.filter(({ name }) => name !== 'Id');
  const declared = root && describeElement(root);
  for (const { name } of others) declared?.passedOver.push(`a further ${name}`);
  return declared?.known || declared?.values.size ? declared : undefined;
}

function* checkDescriptors(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const described = new Map<string, Description>();
  let compared = 0;
  for (const [element, resources] of uses(composition)) {
    const { line } = element;
    const declared = declaredIn(element);
    const skip = (name: string): boolean => resources.length > 1 && OWN_TO_A_FILE.test(name);
    for (const resource of resources) {
      const evidence = evidenceOf(context, resource);
      const set = trackFile(context, resource.trackFileId)?.mxf.header?.descriptor;
      // A file of the wrong kind is reported as that, and its descriptor is bound to differ.
      if (!evidence || !set || !fitsKind(resource, evidence.track)) continue;
      const { track, path, causedBy } = evidence;
      const place = { assetId: track.id, causedBy };
      if (!declared) {
        const message = `${resource.label}: the EssenceDescriptor holds no RegXML that is known, so it was not compared with ${path}.`;
        yield [IMF_DESCRIPTOR, { ...unchecked(message, line), ...place }];
        continue;
      }
      const actual = described.get(track.id) ?? describeSet(set);
      described.set(track.id, actual);
      compared += declared.size + actual.size;
      if (compared > MAX_COMPARED) {
        const message = `The descriptors from here on were not compared with their files: the limit is ${formatNumber(MAX_COMPARED)} values.`;
        yield [LIMIT_EXCEEDED, { message, line }];
        return;
      }
      // ContainerDuration is optional, and without it the track's duration is the length.
      const lacksLength = !actual.values.has('EssenceLength');
      const comparison = compareDescriptors(
        declared,
        actual,
        (name) => skip(name) || (lacksLength && name === 'EssenceLength'),
      );
      for (const found of report(comparison, resource.label, path, line))
        yield [IMF_DESCRIPTOR, { ...found, ...place }];
    }
  }
}

export const IMF_DESCRIPTOR_CHECK: Check = createCompositionCheck([IMF_DESCRIPTOR], ['imf'], checkDescriptors);

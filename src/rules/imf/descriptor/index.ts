import { groupBy } from '../../../base/collections.js';
import { formatList, formatNumber, pluralize, quote } from '../../../base/words.js';
import type { Composition, Resource } from '../../../package/composition.js';
import { resourcesOf } from '../../../package/playback.js';
import type { XmlElement } from '../../../xml/element.js';
import { findTrackFile, isFromFingerprint } from '../../asset-facts.js';
import { type CompositionFinding, createImfCheck } from '../../composition/check.js';
import { findResourceFile, fitsKind } from '../../composition/resource-facts.js';
import { LIMIT_EXCEEDED } from '../../delivery/file.js';
import { type Check, type Context, ERROR, INFO, type Rule, WARNING } from '../../rule.js';
import { compareDescriptors, type DescriptorComparison, type PropertyDifference } from './compare.js';
import { type NormalizedSet, normalizeSet, readDescriptor } from './normalize.js';

const IMF_DESCRIPTOR: Rule = {
  code: 'imf.descriptor',
  ...ERROR,
  meaning:
    "A value in the playlist's EssenceDescriptor is not the one in the track file's descriptor. Another EssenceLength, or a property that the playlist leaves out, is a warning. Properties that could not be decoded, and so were not compared, are listed as info.",
  reference: 'ST 2067-3 6.1.10.1',
  remedy:
    'Have the playlist remade from the track files. Players follow the file, but delivery systems use the playlist, and many refuse a package in which the two differ.',
};

/** These differ from file to file, so they are skipped when one descriptor describes several files. */
const PER_FILE_PROPERTIES = /^(EssenceLength|ResourceID)$|LinkID$/;

/** Comparing many descriptors with one huge one would take hours. A real pair has a few hundred values at most. */
const MAX_COMPARED_VALUES = 3_000_000;
const MAX_DIFFERENCES = 8;
const MAX_VALUE_LENGTH = 1000;

function toJsonValue(text: string): string | number {
  return /^-?(0|[1-9]\d{0,9})$/.test(text) ? Number(text) : text.slice(0, MAX_VALUE_LENGTH);
}

/** Drops a long common start. Otherwise the message would cut both values before they differ. */
function trimCommonStart(a: string, b: string): string[] {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return [a, b].map((text) => (same > 80 ? `…${text.slice(same - 20)}` : text));
}

function describeDifference({ property, declared, actual }: PropertyDifference, path: string): string {
  if (property === 'descriptor') return `the playlist describes it with ${declared}, but ${path} has ${actual}.`;
  if (property === 'SubDescriptors') return `the playlist's descriptor has ${declared}, but that of ${path} does not.`;
  if (actual === null) return `the playlist gives ${property} as ${quote(declared)}, but ${path} has none.`;
  const [ours, theirs] = trimCommonStart(declared, actual).map((text) => quote(text));
  return `the playlist gives ${property} as ${ours}, but ${path} has ${theirs}.`;
}

function* describeComparison(
  comparison: DescriptorComparison,
  label: string,
  path: string,
  line: number,
): Iterable<Omit<CompositionFinding, 'rule'>> {
  const { differences, omitted, notCompared } = comparison;
  const more = differences.length - MAX_DIFFERENCES;
  for (const [i, difference] of differences.slice(0, MAX_DIFFERENCES).entries()) {
    const rest = more > 0 && i === MAX_DIFFERENCES - 1 ? ` They differ in ${formatNumber(more)} more ways.` : '';
    yield {
      message: `${label}: ${describeDifference(difference, path)}${rest}`,
      line: difference.line ?? line,
      expected: toJsonValue(difference.declared),
      actual: difference.actual === null ? null : toJsonValue(difference.actual),
      // IntrinsicDuration is the length that counts, and is checked as such.
      ...(difference.property === 'EssenceLength' && WARNING),
    };
  }
  // The standard asks only for "selected" information, though most readers expect all of it.
  if (omitted.length > 0) {
    const message = `${label}: the playlist's descriptor leaves out ${formatList(omitted)}, which ${path} has.`;
    yield { message, line, ...WARNING };
  }
  if (notCompared.length > 0) {
    const count = pluralize(notCompared.length, 'descriptor property', 'descriptor properties');
    const message = `${label}: ${count} could not be decoded, and so not compared with ${path}: ${formatList(notCompared)}.`;
    yield { message, line, ...INFO };
  }
}

/** Each descriptor, with the first resource that pairs it with each track file. */
function groupByDescriptor(composition: Composition): Map<XmlElement, Resource[]> {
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

function* checkDescriptors(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const described = new Map<string, NormalizedSet>();
  let compared = 0;
  for (const [element, resources] of groupByDescriptor(composition)) {
    const { line } = element;
    const declared = readDescriptor(element);
    for (const resource of resources) {
      const file = findResourceFile(context, resource);
      const set = findTrackFile(context, resource.trackFileId)?.mxf.header?.descriptor;
      // A file of the wrong kind has its own finding, and its descriptor must differ.
      if (!file || !set || !fitsKind(resource, file.track)) continue;
      const { track, path, causedBy } = file;
      const place = { assetId: track.id, causedBy };
      if (!declared) {
        const message = `${resource.label}: the EssenceDescriptor holds no RegXML that is known, so it was not compared with ${path}.`;
        yield { rule: IMF_DESCRIPTOR, message, line, ...INFO, ...place };
        continue;
      }
      const actual = described.get(track.id) ?? normalizeSet(set);
      described.set(track.id, actual);
      compared += declared.size + actual.size;
      if (compared > MAX_COMPARED_VALUES) {
        const message = `The descriptors from here on were not compared with their files: the limit is ${formatNumber(MAX_COMPARED_VALUES)} values.`;
        yield { rule: LIMIT_EXCEEDED, message, line };
        return;
      }
      // ContainerDuration is optional, and without it the track's duration is the length.
      const lacksLength = !actual.values.has('EssenceLength');
      const skip = (name: string): boolean =>
        (resources.length > 1 && PER_FILE_PROPERTIES.test(name)) || (lacksLength && name === 'EssenceLength');
      // A fingerprint has no trace of a set without values.
      const parts = declared.parts.filter(({ size }) => size > 1 || !isFromFingerprint(context, track.id));
      const comparison = compareDescriptors({ ...declared, parts }, actual, skip);
      for (const found of describeComparison(comparison, resource.label, path, line))
        yield { rule: IMF_DESCRIPTOR, ...found, ...place };
    }
  }
}

export const IMF_DESCRIPTOR_CHECK: Check = createImfCheck([IMF_DESCRIPTOR], checkDescriptors);

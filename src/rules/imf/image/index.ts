// Holds each picture of a composition to each application that the playlist declares.
import { groupBy } from '../../../base/collections.js';
import type { Composition, Resource } from '../../../package/composition.js';
import { locatePlayback } from '../../../package/playback.js';
import { findTrackFile, locateAsset, type TrackFile } from '../../asset-facts.js';
import { findResourceFile } from '../../composition/resource-facts.js';
import { type Context, createFinding, type DocumentFinding, type RawFinding } from '../../rule.js';
import { type Application, IMAGE_EDITIONS, listApplications } from '../applications.js';
import { readDescriptor } from '../descriptor/normalize.js';
import { type Fault, mergeFaults } from '../faults.js';
import { listDistinctResources, reportInPlaylist } from '../playlist.js';
import { checkApplication2 } from './application-2.js';
import { checkFrames, checkUnplayedFrames } from './frames.js';
import { checkAces, checkProRes } from './other-codings.js';
import { type Image, readImage } from './read.js';

function listKnownApplications(composition: Composition): Application[] {
  return [...new Set(listApplications(composition).flatMap(({ application }) => application ?? []))];
}

function listImages(composition: Composition): { resource: Resource; image: Image }[] {
  return listDistinctResources(composition).flatMap((resource) => {
    const { kind, descriptor } = resource;
    const image = kind === 'picture' ? readImage(descriptor && readDescriptor(descriptor)) : undefined;
    return image ? { resource, image } : [];
  });
}

function checkImage(image: Image, { editRate }: Resource, { image: rules, name }: Application): Fault[] {
  if (rules === 'aces') return checkAces(image);
  return rules === 'prores' ? checkProRes(image) : checkApplication2(image, editRate, rules, name);
}

export function* checkImages(composition: Composition): Iterable<DocumentFinding> {
  const applications = listKnownApplications(composition);
  for (const [{ resource, image }] of groupBy(listImages(composition), ({ image }) => image.descriptor).values()) {
    yield* reportInPlaylist(
      resource,
      applications.flatMap((each) => checkImage(image, resource, each)),
    );
  }
}

/** A file is reported once, however many compositions play it. */
export function* checkImageFiles(context: Context, compositions: Composition[]): Iterable<RawFinding> {
  const uses = compositions.flatMap((composition) => {
    const editions = listKnownApplications(composition).flatMap(({ image }) =>
      typeof image === 'object' ? image : [],
    );
    return listImages(composition).map((each) => ({ ...each, editions }));
  });
  for (const [id, group] of groupBy(uses, ({ resource }) => resource.trackFileId)) {
    const file = findResourceFile(context, group[0].resource) && findTrackFile(context, id);
    if (!file) continue;
    const faults = group.flatMap(({ image, editions }) =>
      editions.flatMap((each) => checkFrames(file.mxf, image, each)),
    );
    for (const { rule, ...details } of mergeFaults(faults)) {
      const playback = locatePlayback(compositions, id, details.editUnit ?? 0, details.lastEditUnit);
      yield createFinding(rule, { ...locateAsset(context, file.asset), ...details, playback });
    }
  }
}

export function* checkUnplayedImage(context: Context, { asset, mxf }: TrackFile): Iterable<RawFinding> {
  for (const { rule, ...details } of mergeFaults(checkUnplayedFrames(mxf, IMAGE_EDITIONS)))
    yield createFinding(rule, { ...locateAsset(context, asset), ...details });
}

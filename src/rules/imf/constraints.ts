// Runs the checks of the core constraints, the applications and the plug-ins.
import { groupBy } from '../../base/collections.js';
import type { Composition } from '../../package/composition.js';
import { findTrackFile, locateAsset } from '../asset-facts.js';
import { withOutlineCause } from '../composition/check.js';
import { findResourceFile } from '../composition/resource-facts.js';
import { type Check, type Context, createFinding, type DocumentFinding, type RawFinding } from '../rule.js';
import { listStandards } from '../standard.js';
import { claimsCinema } from '../track-file/cinema.js';
import type { LanguageRegistry } from './audio/labels.js';
import { checkParameterSets } from './audio/sadm.js';
import { checkApplications, checkMainTracks } from './core.js';
import { readDescriptor } from './descriptor/normalize.js';
import { checkPlugIn } from './essence.js';
import { checkImageFiles, checkImages, checkUnplayedImage } from './image/index.js';
import { listDistinctResources, reportInPlaylist } from './playlist.js';
import { checkSidecars } from './sidecars.js';
import { checkImfTrackFile } from './track-file.js';
import { checkEditRates, checkEssenceKinds, checkHomogeneity } from './tracks.js';

/** The playlist's descriptor stands in for that of a file that was not read. */
function* checkAbsentFiles(
  composition: Composition,
  context: Context,
  registry?: LanguageRegistry,
): Iterable<DocumentFinding> {
  const absent = listDistinctResources(composition).filter((resource) => !findResourceFile(context, resource));
  for (const [element, [resource]] of groupBy(absent, ({ descriptor }) => descriptor)) {
    const descriptor = readDescriptor(element);
    yield* reportInPlaylist(resource, (descriptor && checkPlugIn(descriptor, { registry })) ?? []);
  }
}

const PLAYLIST_CHECKS: (typeof checkAbsentFiles)[] = [
  withOutlineCause(checkMainTracks),
  checkApplications,
  checkEssenceKinds,
  checkEditRates,
  checkHomogeneity,
  checkImages,
  checkParameterSets,
  checkAbsentFiles,
];

function* checkTrackFiles(context: Context, registry?: LanguageRegistry): Iterable<RawFinding> {
  const hasDcp = listStandards(context).some((standard) => standard !== 'imf');
  for (const id of context.assets.keys()) {
    const file = findTrackFile(context, id);
    if (!file) continue;
    const uses = context.uses.get(id) ?? [];
    const isImf =
      uses.length > 0 ? uses.some(({ resource }) => resource.standard === 'imf') : !(hasDcp && claimsCinema(file.mxf));
    if (!isImf) continue;
    const isAdm = uses.length > 0 && uses.every(({ resource }) => resource.name === 'ADMAudioSequence');
    const options = { registry, isAdm, lacksEmptySets: file.facts.fromFingerprint };
    yield* checkImfTrackFile(file.mxf, locateAsset(context, file.asset), options);
    // A picture that nothing plays troubles no player, so only the rule set asks about it.
    if (uses.length === 0 && context.specs.length > 0) yield* checkUnplayedImage(context, file);
  }
}

export async function loadConstraintsCheck({ specs }: Context): Promise<Check['run']> {
  const registry = specs.length > 0 ? await import('../composition/language-tag.js') : undefined;
  return function* (context) {
    const compositions = context.package.compositions.filter(({ standard }) => standard === 'imf');
    for (const composition of compositions) {
      for (const check of PLAYLIST_CHECKS) {
        for (const { rule, ...details } of check(composition, context, registry))
          yield createFinding(rule, { file: composition.path, ...details });
      }
    }
    yield* checkTrackFiles(context, registry);
    yield* checkImageFiles(context, compositions);
    yield* checkSidecars(context);
  };
}

import type { Failure } from '../../base/errors.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { Asset } from '../../package/model.js';
import { isChecksumSidecar, isOsMetadata, isTrackFileName } from '../../package/names.js';
import { findUnclaimedPaths } from '../../package/unmapped.js';
import { lineOf } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { findInnerId, isIntact, locateAsset } from '../asset-facts.js';
import { findEntryCauses, findValueCauses, toBadCopyCauses, toCauses } from '../causes.js';
import {
  type Check,
  type Context,
  createFinding,
  ERROR,
  type FindingDetails,
  type RawFinding,
  type Rule,
  UNCHECKED,
  WARNING,
} from '../rule.js';

const FILE_MISSING: Rule = {
  code: 'file.missing',
  severity: 'error',
  action: 'recopy',
  holdsForBadCopy: true,
  meaning: 'The package lists a file that is not there, or a folder, pipe or device has its name.',
  reference: 'ST 429-9',
  remedy:
    'If the message says that it is there under another name, rename it. Otherwise copy it again, and if the source lacks it too, ask for a new delivery.',
};

const FILE_SIZE: Rule = {
  code: 'file.size',
  severity: 'error',
  action: 'recopy',
  holdsForBadCopy: true,
  meaning: "The file's size is not the one in the packing list.",
  reference: 'ST 429-8',
  remedy:
    'Copy the file again, in binary mode, and let the copy finish. If the source has the same size, ask for a new delivery.',
};

export const FILE_IDENTITY: Rule = {
  code: 'file.identity',
  ...ERROR,
  specs: { imf: 'error' },
  holdsForBadCopy: true,
  meaning:
    'The Id inside a track file, CPL or packing list is not the one that it is listed under. For an output profile list it is a warning, except under the rule set imf.',
  reference: 'ST 429-7 7.3',
  remedy: 'If files were renamed or swapped, put them back. Otherwise the package must be made again.',
};

const FILE_FOREIGN: Rule = {
  code: 'file.foreign',
  ...WARNING,
  holdsForBadCopy: true,
  meaning:
    'The folder has a file that the asset map does not list. For what operating systems and copying tools leave behind, this is info.',
  remedy:
    'Move it out of the folder. Most servers ignore it, but one is reported to show no subtitles if there is a spare subtitle file. If it should be a part of the package, the package must be made again.',
};

const FILE_UNREADABLE: Rule = {
  code: 'file.unreadable',
  ...UNCHECKED,
  meaning: 'A file or folder could not be read, so nothing is known of it. This is not damage.',
  remedy: 'Fix the cause that the message names, and check again.',
};

export const LIMIT_EXCEEDED: Rule = {
  code: 'limit.exceeded',
  ...UNCHECKED,
  meaning: 'The input is over one of the limits on time and memory, so it was not checked.',
  remedy: 'No ordinary package comes near a limit. Ask whoever made it why this one does.',
};

const MAX_FOREIGN_FILES = 20;

export function toFailureFinding({ kind, message }: Failure, where: Omit<FindingDetails, 'message'>): RawFinding {
  const cause = message.replace(/\.$/, '');
  return kind === 'limit'
    ? createFinding(LIMIT_EXCEEDED, { ...where, message: `${where.file} was not checked: ${cause}.` })
    : createFinding(FILE_UNREADABLE, { ...where, message: `${where.file} could not be read: ${cause}.` });
}

/** Whether the size would be right with the other kind of line end, as after a transfer in text mode. */
function differsOnlyInLineEnds({ document }: Asset, declared: number): boolean {
  const text = document?.bytes.toString('latin1').replaceAll('\r\n', '\n');
  return text !== undefined && [text.length, text.replaceAll('\n', '\r\n').length].includes(declared);
}

const FAT32_HINT = ' It ends at 4 GiB, so it was probably on a FAT32 drive, which cannot hold a larger file.';

/** A copier stops at its last whole block below the limit. */
const isAtFat32Limit = (size: number): boolean => size <= 2 ** 32 && size >= 2 ** 32 - 16 * 1024 * 1024;

function checkSize(context: Context, asset: Asset, actual: number): RawFinding | undefined {
  const entry = asset.pklEntries.find((each) => each.size !== undefined && each.size !== actual);
  if (entry?.size === undefined) return undefined;
  const intact = isIntact(context, asset);
  let why =
    actual < entry.size
      ? `It is ${pluralize(entry.size - actual, 'byte')} short.`
      : `It is ${pluralize(actual - entry.size, 'byte')} too long.`;
  if (intact) why = `The file matches a declared hash, so it is ${entry.pkl} that is wrong.`;
  else if (actual < entry.size && isAtFat32Limit(actual)) why += FAT32_HINT;
  else if (differsOnlyInLineEnds(asset, entry.size)) why = 'Its line ends were changed, as by a transfer in text mode.';
  return createFinding(FILE_SIZE, {
    ...locateAsset(context, asset),
    action: intact ? 'remaster' : 'recopy',
    message: `The file has ${pluralize(actual, 'byte')}, but the packing list says ${formatNumber(entry.size)}. ${why}`,
    expected: entry.size,
    actual,
  });
}

function checkIdentity(context: Context, asset: Asset): RawFinding | undefined {
  const actual = findInnerId(context, asset);
  if (actual === undefined || actual === asset.id) return undefined;
  const location = locateAsset(context, asset);
  const owner = context.assets.get(actual)?.resolution?.path;
  const root = asset.document?.xml.root;
  // Damage may garble an Id, but does not turn it into another asset's.
  const inCopy = owner ? [] : toBadCopyCauses(location);
  const inSchema = location.package ? [] : [actual, asset.id].flatMap((id) => findValueCauses(UUID, id));
  return createFinding(FILE_IDENTITY, {
    ...location,
    message: `The file is listed as ${asset.id}, but its own Id is ${actual}${owner ? `, which belongs to ${owner}` : ''}.`,
    line: root && lineOf(root, 'Id'),
    expected: asset.id,
    actual,
    causedBy: [...inCopy, ...inSchema],
  });
}

function* checkAsset(context: Context, asset: Asset): Generator<RawFinding | undefined> {
  const { resolution, renamed } = asset;
  const location = locateAsset(context, asset);
  const failure = resolution?.status === 'failed' ? resolution.failure : context.results.get(asset.id)?.failure;
  if (failure) yield toFailureFinding(failure, location);
  if (renamed) {
    const message = `The asset map lists ${location.file}, but it is not there. ${renamed.path} has its ${renamed.by}: rename that file, and check again.`;
    yield createFinding(FILE_MISSING, { ...location, message, expected: location.file, actual: renamed.path });
  } else if (resolution?.status === 'missing') {
    const list = asset.assetMapEntry ? 'asset map' : 'packing list';
    const there = resolution.what ? `what is there is ${resolution.what}, not a file` : 'it is not there';
    yield createFinding(FILE_MISSING, { ...location, message: `The ${list} lists ${resolution.path}, but ${there}.` });
  }
  // The size of a file that could not be read is in doubt too: it may still be growing.
  if (resolution?.status !== 'found' || failure?.kind === 'unreadable') return;
  yield checkSize(context, asset, resolution.file.size);
  yield checkIdentity(context, asset);
}

function* checkForeign({ package: model }: Context): Generator<RawFinding> {
  if (model.partial) return;
  const reported = new Set<string | undefined>(model.failures.map(({ path }) => path));
  for (const { renamed } of model.assets.values()) reported.add(renamed?.path);
  const paths = findUnclaimedPaths(model).filter((path) => !reported.has(path));
  if (!model.assetMap) {
    const trackFiles = paths.filter((path) => isTrackFileName(path) && !isOsMetadata(path));
    for (const file of trackFiles.slice(0, MAX_FOREIGN_FILES)) {
      const message = `${file} is named as a track file, but could not be matched by an Id, so it was not checked. Its copy may be unfinished.`;
      yield createFinding(FILE_FOREIGN, { file, message, causedBy: toCauses('assetmap.missing') });
    }
    return;
  }
  const isHarmless = (path: string): boolean => isOsMetadata(path) || isChecksumSidecar(path);
  for (const severity of ['warning', 'info'] as const) {
    const group = paths.filter((path) => isHarmless(path) === (severity === 'info'));
    const rest = group.length - MAX_FOREIGN_FILES;
    for (const [i, file] of group.slice(0, MAX_FOREIGN_FILES).entries()) {
      const what =
        severity === 'warning' ? '' : isOsMetadata(file) ? ' An operating system left it.' : ' It is a checksum file.';
      const more = i === MAX_FOREIGN_FILES - 1 && rest > 0 ? ` There are ${formatNumber(rest)} more like it.` : '';
      const message = `The asset map does not list ${file}.${what}${more}`;
      yield createFinding(FILE_FOREIGN, { file, severity, message, causedBy: findEntryCauses(model.assetMap) });
    }
  }
}

export const FILES_CHECK: Check = {
  rules: [FILE_MISSING, FILE_SIZE, FILE_IDENTITY, FILE_FOREIGN, FILE_UNREADABLE, LIMIT_EXCEEDED],
  *run(context) {
    for (const { path, failure } of context.package.failures) yield toFailureFinding(failure, { file: path });
    for (const asset of context.assets.values()) {
      for (const raw of checkAsset(context, asset)) if (raw) yield raw;
    }
    yield* checkForeign(context);
  },
};

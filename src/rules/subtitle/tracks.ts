// The timed text that a DCP plays, whether it is wrapped in MXF or lies loose.
import { memoize } from '../../base/collections.js';
import type { Resource } from '../../package/composition.js';
import type { Asset } from '../../package/model.js';
import type { AssetUse } from '../../package/resolve-assets.js';
import { textOf, type XmlElement } from '../../xml/element.js';
import { findTrackFile, locateAsset, type TrackFile } from '../asset-facts.js';
import type { Context, FileLocation, FindingCause } from '../rule.js';
import { claimsCinema } from '../track-file/cinema.js';
import { toBrokenFileCauses } from '../track-file/playable.js';

export interface TextTrack {
  asset: Asset;
  location: FileLocation;
  /** For every finding that rests on what the file holds. */
  causedBy: FindingCause[];
  /** Absent for a loose document. */
  wrapper?: TrackFile;
  /** Absent if the document was not read, or is not XML. */
  root?: XmlElement;
  /** Of the document, in bytes. */
  size?: number;
  /** None, for a file that is checked by itself. */
  uses: AssetUse[];
  /** Whether it is shown on the screen, and whether on a viewer's own device. One file may be used as both. */
  isOpen: boolean;
  isClosed: boolean;
}

export function isClosedText({ name }: Resource): boolean {
  return name.includes('Closed');
}

function toTextTrack(context: Context, asset: Asset): TextTrack | undefined {
  const all = context.uses.get(asset.id) ?? [];
  const uses = all.filter(({ resource: { kind, standard } }) => kind === 'timed-text' && standard !== 'imf');
  const wrapper = findTrackFile(context, asset.id);
  if (wrapper ? !wrapper.mxf.header?.track?.timedText : !asset.document) return undefined;
  const isAlone = context.package.isTrackFile && all.length === 0 && wrapper && claimsCinema(wrapper.mxf);
  if (uses.length === 0 && !isAlone) return undefined;
  const wrapped = context.embedded.get(asset.id);
  const root = (wrapped ?? asset.document?.xml)?.root;
  const location = locateAsset(context, asset);
  const kinds = isAlone
    ? [/^Closed/.test(textOf(root, 'DisplayType') ?? '')]
    : uses.map(({ resource }) => isClosedText(resource));
  return {
    asset,
    location,
    causedBy: toBrokenFileCauses(location, ['essence.hmac']),
    wrapper,
    root,
    size: wrapped?.size ?? asset.document?.bytes.length,
    uses,
    isOpen: kinds.includes(false),
    isClosed: kinds.includes(true),
  };
}

export const listTextTracks = memoize((context: Context): TextTrack[] =>
  [...context.assets.values()].flatMap((asset) => toTextTrack(context, asset) ?? []),
);

// Composition playlists for cinema: ST 429-7 and Interop, with their extension assets.
import { ATMOS_CODING, AUX_CODING, pictureSize } from '../mxf/essence.js';
import type { Rate, TrackPlan } from '../mxf/options.js';
import { soundConfiguration } from '../mxf/sound.js';
import type { Asset } from '../package.js';
import { seededId } from '../random.js';
import { element, fields, ISSUE_DATE, ISSUER, xmlDocument } from './element.js';

const SMPTE = 'http://www.smpte-ra.org/schemas';
const NAMESPACES = {
  smpte: {
    cpl: `${SMPTE}/429-7/2006/CPL`,
    stereo: `${SMPTE}/429-10/2008/Main-Stereo-Picture-CPL`,
    captions: `${SMPTE}/429-12/2008/TT`,
  },
  interop: {
    cpl: 'http://www.digicine.com/PROTO-ASDCP-CPL-20040511#',
    stereo: 'http://www.digicine.com/schemas/437-Y/2007/Main-Stereo-Picture-CPL',
    captions: 'http://www.digicine.com/PROTO-ASDCP-CC-CPL-20070926#',
  },
};

export interface Reel {
  /** The length of its files. */
  frames: number;
  assets: Asset[];
}

export interface DcpPlaylist {
  standard: 'smpte' | 'interop';
  id: string;
  title: string;
  editRate: Rate;
  entryPoint: number;
  reels: Reel[];
  markers: boolean;
  metadata: boolean;
}

function pictureAsset(standard: DcpPlaylist['standard'], plan: TrackPlan, common: string): string {
  const stereo = plan.kind === 'stereo';
  const [width, height] = pictureSize(plan);
  return element(stereo ? `msp:MainStereoscopicPicture xmlns:msp="${NAMESPACES[standard].stereo}"` : 'MainPicture', [
    common,
    fields({
      FrameRate: `${plan.editRate[0] * (stereo ? 2 : 1)} ${plan.editRate[1]}`,
      ScreenAspectRatio: standard === 'smpte' ? `${width} ${height}` : (width / height).toFixed(2),
    }),
  ]);
}

function fileAsset({ standard, editRate, entryPoint }: DcpPlaylist, reel: Reel, asset: Asset): string {
  const { role, track } = asset;
  const length = track?.duration ?? reel.frames;
  const common = fields({
    Id: asset.id,
    EditRate: (track?.editRate ?? editRate).join(' '),
    IntrinsicDuration: length,
    EntryPoint: entryPoint,
    Duration: length - entryPoint,
    KeyId: track?.plan.key?.id,
    Hash: asset.hash,
  });
  if (role === 'picture' && track) return pictureAsset(standard, track.plan, common);
  if (role === 'sound') return element('MainSound', [common]);
  if (role === 'subtitle') return element('MainSubtitle', [common]);
  if (role === 'caption') {
    const name = standard === 'smpte' ? 'ClosedCaption' : 'MainClosedCaption';
    return element(`tt:${name} xmlns:tt="${NAMESPACES[standard].captions}"`, [common]);
  }
  if (role === 'atmos') {
    const type = element('dolby:DataType', ATMOS_CODING);
    return element('dolby:AuxData xmlns:dolby="http://www.dolby.com/schemas/2012/AD"', [common, type]);
  }
  const coding = element('axd:DataEssenceCoding', AUX_CODING);
  return element(`axd:AuxData xmlns:axd="${SMPTE}/429-14/2014/Aux-Data"`, [common, coding]);
}

function metadataAsset({ id, title, editRate }: DcpPlaylist, reel: Reel, duration: number): string {
  const planOf = (role: string): Partial<TrackPlan> => reel.assets.find((it) => it.role === role)?.track?.plan ?? {};
  const [Width, Height] = pictureSize(planOf('picture'));
  const { channels, sampleRate = 48_000 } = planOf('sound');
  const area = [fields({ Width, Height }, 'meta:')];
  const description = {
    FullContentTitleText: title,
    ReleaseTerritory: 'GB',
    'VersionNumber status="final"': 1,
    'Luminance units="foot-lambert"': 14,
    MainSoundConfiguration: soundConfiguration(channels),
    MainSoundSampleRate: `${sampleRate} 1`,
  };
  return element(`meta:CompositionMetadataAsset xmlns:meta="${SMPTE}/429-16/2014/CPL-Metadata"`, [
    fields({ Id: seededId(`${id}/metadata`), EditRate: editRate.join(' '), IntrinsicDuration: duration }),
    fields(description, 'meta:'),
    element('meta:MainPictureStoredArea', area),
    element('meta:MainPictureActiveArea', area),
    reel.assets.some(({ role }) => role === 'subtitle') && element('meta:MainSubtitleLanguageList', 'en'),
  ]);
}

function markerAsset({ id, editRate, reels }: DcpPlaylist, index: number, duration: number): string | false {
  const marker = (Label: string, Offset: number): string => element('Marker', [fields({ Label, Offset })]);
  const markers = [index === 0 && marker('FFOC', 1), index === reels.length - 1 && marker('LFOC', duration - 1)];
  const timing = { Id: seededId(`${id}/markers/${index}`), EditRate: editRate.join(' '), IntrinsicDuration: duration };
  return markers.some(Boolean) && element('MainMarkers', [fields(timing), element('MarkerList', markers)]);
}

function reelElement(playlist: DcpPlaylist, reel: Reel, index: number): string {
  const duration = (reel.assets[0]?.track?.duration ?? reel.frames) - playlist.entryPoint;
  // Extension assets come after those that the playlist's own schema names.
  const isExtension = ({ role, track }: Asset): boolean =>
    !['picture', 'sound', 'subtitle'].includes(role) || track?.plan.kind === 'stereo';
  const assets = reel.assets.toSorted((a, b) => Number(isExtension(a)) - Number(isExtension(b)));
  return element('Reel', [
    element('Id', seededId(`${playlist.id}/reel/${index}`)),
    element('AssetList', [
      playlist.markers && markerAsset(playlist, index, duration),
      ...assets.map((asset) => fileAsset(playlist, reel, asset)),
      playlist.metadata && index === 0 && metadataAsset(playlist, reel, duration),
    ]),
  ]);
}

export function dcpPlaylist(playlist: DcpPlaylist): string {
  const { standard, id, title } = playlist;
  const reels = playlist.reels.map((reel, index) => reelElement(playlist, reel, index));
  return xmlDocument(`CompositionPlaylist xmlns="${NAMESPACES[standard].cpl}"`, [
    fields({ Id: id, AnnotationText: title, IssueDate: ISSUE_DATE, Issuer: ISSUER, Creator: ISSUER }),
    fields({ ContentTitleText: title, ContentKind: 'test' }),
    element('ContentVersion', [fields({ Id: seededId(`${id}/version`), LabelText: title })]),
    element('RatingList', []),
    element('ReelList', reels),
  ]);
}

// IMF composition playlists (ST 2067-3).
import type { Rate } from '../mxf/options.js';
import type { WrittenTrack } from '../mxf/track-file.js';
import type { Asset, Role } from '../package.js';
import { seededId } from '../random.js';
import type { Reel } from './dcp-playlist.js';
import { hashAlgorithmElement } from './delivery.js';
import { element, fields, ISSUE_DATE, ISSUER, xmlDocument } from './element.js';
import { REGXML_NAMESPACES, regXml } from './regxml.js';

const SEQUENCES: Partial<Record<Role, string>> = {
  picture: 'cc:MainImageSequence',
  sound: 'cc:MainAudioSequence',
  subtitle: 'cc:SubtitlesSequence',
  iab: 'iab:IABSequence',
  mga: 'mga:MGASADMSignalSequence',
  isxd: 'isxd:ISXDSequence',
};

const PLUG_INS = { iab: '201/2019', isxd: '202/2022', mga: '203/2022' };
const plugIn = (role: keyof typeof PLUG_INS): string => `http://www.smpte-ra.org/ns/2067-${PLUG_INS[role]}`;

export interface ImfPlaylist {
  edition: 2013 | 2016 | 2020;
  id: string;
  title: string;
  editRate: Rate;
  entryPoint: number;
  segments: Reel[];
  resources: number;
  markers: boolean;
  application: string | false;
}

const descriptorId = (asset: Asset): string => seededId(`${asset.id}/essence descriptor`);

function sequence(playlist: ImfPlaylist, tag: string, segment: number, resources: (id: string) => string[]): string {
  const Id = seededId(`${playlist.id}/${tag}/${segment}`);
  return element(tag, [
    fields({ Id, TrackId: seededId(`${playlist.id}/${tag}`) }),
    element('ResourceList', resources(Id)),
  ]);
}

function trackResources(playlist: ImfPlaylist, asset: Asset, track: WrittenTrack, sequenceId: string): string[] {
  const entryPoint = (playlist.entryPoint * track.duration) / track.plan.frames;
  const claims = fields({
    EditRate: track.editRate.join(' '),
    IntrinsicDuration: track.duration,
    EntryPoint: entryPoint,
    SourceDuration: track.duration - entryPoint,
    SourceEncoding: descriptorId(asset),
    TrackFileId: asset.id,
    KeyId: track.plan.key?.id,
    Hash: asset.hash,
  });
  return Array.from({ length: playlist.resources }, (_, index) =>
    element('Resource xsi:type="TrackFileResourceType"', [
      element('Id', seededId(`${sequenceId}/${index}`)),
      claims,
      playlist.edition !== 2013 && hashAlgorithmElement(asset.algorithm),
    ]),
  );
}

function segmentElement(playlist: ImfPlaylist, { frames, assets }: Reel, index: number): string {
  const duration = (frames - playlist.entryPoint) * playlist.resources;
  const marker = (Label: string, Offset: number): string => element('Marker', [fields({ Label, Offset })]);
  const markers = (sequenceId: string): string[] => [
    element('Resource xsi:type="MarkerResourceType"', [
      fields({ Id: seededId(`${sequenceId}/0`), IntrinsicDuration: duration }),
      index === 0 && marker('FFOC', 0),
      index === playlist.segments.length - 1 && marker('LFOC', duration - 1),
    ]),
  ];
  const trackSequence = (asset: Asset): string | undefined => {
    const { role, track } = asset;
    return track && sequence(playlist, `${SEQUENCES[role]}`, index, (id) => trackResources(playlist, asset, track, id));
  };
  return element('Segment', [
    element('Id', seededId(`${playlist.id}/segment/${index}`)),
    element('SequenceList', [
      playlist.markers && sequence(playlist, 'MarkerSequence', index, markers),
      ...assets.map(trackSequence),
    ]),
  ]);
}

function extensions({ id, application }: ImfPlaylist, hasMga: boolean): string | false {
  const parameters = {
    Id: seededId(`${id}/parameters`),
    TrackId: seededId(`${id}/${SEQUENCES.mga}`),
    MGASADMOperationalMode: `${plugIn('mga')}#Operational-Mode-A`,
  };
  const properties = [
    application && element('cc:ApplicationIdentification', application),
    hasMga && element('mga:MGASADMVirtualTrackParameterSet', [fields(parameters, 'mga:')]),
  ];
  return properties.some(Boolean) && element('ExtensionProperties', properties);
}

export function imfPlaylist(playlist: ImfPlaylist): string {
  const plugIns = (['iab', 'isxd', 'mga'] as const).filter((role) =>
    playlist.segments.some(({ assets }) => assets.some((asset) => asset.role === role)),
  );
  const { edition, id, title, editRate } = playlist;
  const namespaces = [
    `xmlns="http://www.smpte-ra.org/schemas/2067-3/${Math.min(edition, 2016)}"`,
    `xmlns:cc="http://www.smpte-ra.org/${edition === 2020 ? 'ns' : 'schemas'}/2067-2/${edition}"`,
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"',
    ...plugIns.map((role) => `xmlns:${role}="${plugIn(role)}"`),
  ];
  const descriptors = playlist.segments
    .flatMap(({ assets }) => assets)
    .map(
      (it) => it.track && element('EssenceDescriptor', [element('Id', descriptorId(it)), regXml(it.track.descriptor)]),
    );
  const segments = playlist.segments.map((segment, index) => segmentElement(playlist, segment, index));
  const TimecodeRate = Math.round(editRate[0] / editRate[1]);
  return xmlDocument(`CompositionPlaylist ${namespaces.join(' ')}`, [
    fields({
      Id: id,
      IssueDate: ISSUE_DATE,
      Issuer: ISSUER,
      Creator: ISSUER,
      ContentTitle: title,
      ContentKind: 'test',
    }),
    element('ContentVersionList', [
      element('ContentVersion', [fields({ Id: seededId(`${id}/version`), LabelText: title })]),
    ]),
    element(`EssenceDescriptorList ${REGXML_NAMESPACES}`, descriptors),
    element('CompositionTimecode', [
      fields({ TimecodeDropFrame: 'false', TimecodeRate, TimecodeStartAddress: '00:00:00:00' }),
    ]),
    element('EditRate', editRate.join(' ')),
    extensions(playlist, plugIns.includes('mga')),
    element('SegmentList', segments),
  ]);
}

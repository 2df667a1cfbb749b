// The IMF playlist, with the sequences and resources of the core constraints, and the output profile list.
import { NS } from '../namespaces.js';
import { allowExtensions, type Catalogue, type Model, type Schema, type SequenceModel, sequencesIn } from './types.js';
import {
  addAttributes,
  allowSignature,
  BOOLEAN,
  COUNT,
  DATE_TIME,
  DIGEST,
  DIGEST_METHOD,
  defineText,
  POSITIVE,
  RATE,
  SCOPED,
  STRING,
  USER_TEXT,
  UUID,
  WORDS,
} from './values.js';

const CORE_NAMESPACES = [NS.imfCore2013, NS.imfCore2016, NS.imfCore2020];
const CORE_SEQUENCES = [
  'MainImage',
  'MainAudio',
  'Subtitles',
  'HearingImpairedCaptions',
  'VisuallyImpairedText',
  'Commentary',
  'Karaoke',
  'ForcedNarrative',
  'AncillaryData',
];

export function createImfCplSchema(namespace: string): Schema {
  const sequence = sequencesIn(namespace);
  const open = (children: Record<string, Model>): SequenceModel => allowExtensions(namespace, sequence(children));

  const track = sequence({ Id: UUID, TrackId: UUID, ResourceList: sequence({ 'Resource+': 'typed' }) });
  const SequenceList = { ...open({ 'MarkerSequence?': track }), extensionParts: track };
  const segment = sequence({ Id: UUID, 'Annotation?': USER_TEXT, SequenceList });
  const audience = addAttributes(STRING, { scope: { ...STRING, required: true } });
  const rating = open({ Agency: STRING, Rating: STRING, 'Audience?': audience });
  const locale = sequence({
    'Annotation?': USER_TEXT,
    'LanguageList?': sequence({ 'Language+': STRING }),
    'RegionList?': sequence({ 'Region+': STRING }),
    'ContentMaturityRatingList?': sequence({ 'ContentMaturityRating+': rating }),
  });
  const timecode = sequence({
    TimecodeDropFrame: BOOLEAN,
    TimecodeRate: POSITIVE,
    TimecodeStartAddress: defineText('a timecode, such as 01:00:00:00', /^[0-2]\d([:/;,.+-][0-5]\d){3}$/),
  });
  const root = sequence({
    Id: UUID,
    'Annotation?': USER_TEXT,
    IssueDate: DATE_TIME,
    'Issuer?': USER_TEXT,
    'Creator?': USER_TEXT,
    'ContentOriginator?': USER_TEXT,
    ContentTitle: USER_TEXT,
    'ContentKind?': SCOPED,
    'ContentVersionList?': sequence({ 'ContentVersion+': open({ Id: STRING, LabelText: USER_TEXT }) }),
    'EssenceDescriptorList?': sequence({ 'EssenceDescriptor+': open({ Id: UUID }) }),
    'CompositionTimecode?': timecode,
    EditRate: RATE,
    'TotalRunningTime?': defineText('hours, minutes and seconds, such as 01:32:05', /^\d\d:[0-5]\d:[0-5]\d$/),
    'LocaleList?': sequence({ 'Locale+': locale }),
    'ExtensionProperties?': open({}),
    SegmentList: sequence({ 'Segment+': segment }),
  });
  return {
    reference: 'ST 2067-3 6',
    root: allowSignature(namespace, root),
    elements: createExtensions(track),
    types: createResourceTypes(namespace),
  };
}

/** The elements of the core constraints, and the sequences of the plug-ins. */
function createExtensions(track: SequenceModel): Catalogue {
  const sequences = Object.fromEntries(CORE_SEQUENCES.map((name) => [`${name}Sequence`, track]));
  const core = CORE_NAMESPACES.map((namespace): [string, Record<string, Model>] => {
    const CDPSequence = sequencesIn(namespace)({ ParentTrackID: UUID }, track);
    return [namespace, { ...sequences, CDPSequence, TimedTextResourceID: UUID, ApplicationIdentification: WORDS }];
  });
  return new Map([
    ...core,
    [NS.iab, { IABSequence: track }],
    [NS.isxd, { ISXDSequence: track }],
    [NS.dolbyIsxd, { ISXDSequence: track }],
    [NS.mga, { MGASADMSignalSequence: track }],
    [NS.adm, { ADMAudioSequence: track }],
  ]);
}

function createResourceTypes(namespace: string): Catalogue {
  const sequence = sequencesIn(namespace);
  const base = sequence({
    Id: UUID,
    'Annotation?': USER_TEXT,
    'EditRate?': RATE,
    IntrinsicDuration: COUNT,
    'EntryPoint?': COUNT,
    'SourceDuration?': COUNT,
    'RepeatCount?': POSITIVE,
  });
  const file = sequence({ SourceEncoding: UUID, TrackFileId: UUID, 'KeyId?': UUID, 'Hash?': DIGEST }, base);
  const trackFile = namespace === NS.imfCpl2013 ? file : sequence({ 'HashAlgorithm?': DIGEST_METHOD }, file);
  const marker = sequence({ 'Annotation?': USER_TEXT, Label: SCOPED, Offset: COUNT });
  const types: Catalogue = new Map();
  types.set(namespace, { TrackFileResourceType: trackFile, MarkerResourceType: sequence({ 'Marker*': marker }, base) });
  for (const core of CORE_NAMESPACES) {
    const stereo = sequencesIn(core)({ LeftEye: trackFile, RightEye: trackFile }, base);
    types.set(core, { StereoImageTrackFileResourceType: stereo });
  }
  return types;
}

/** What a macro holds is left to the standards of its kind. */
export function createOplSchema(): Schema {
  const sequence = sequencesIn(NS.opl);
  const root = sequence({
    Id: UUID,
    'Annotation?': USER_TEXT,
    IssueDate: DATE_TIME,
    'Issuer?': USER_TEXT,
    'Creator?': USER_TEXT,
    CompositionPlaylistId: UUID,
    'ExtensionProperties?': 'anything',
    AliasList: sequence({ 'Alias*': 'anything' }),
    MacroList: sequence({ 'Macro+': 'anything' }),
  });
  return { reference: 'ST 2067-100', root: allowSignature(NS.opl, root) };
}

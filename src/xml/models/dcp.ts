// The SMPTE and Interop playlists, and the assets that extend them.
import { NS } from '../namespaces.js';
import {
  allowExtensions,
  type Catalogue,
  type Model,
  makeTolerant,
  type Schema,
  type SequenceModel,
  sequencesIn,
  type TextModel,
} from './types.js';
import {
  addAttributes,
  allowEmpty,
  allowSignature,
  COUNT,
  DATE_TIME,
  DECIMAL,
  DIGEST,
  INTEGER,
  INTEROP_TEXT,
  LABEL,
  LANGUAGE,
  oneOf,
  POSITIVE,
  POSITIVE_DECIMAL,
  RATE,
  RATIO,
  SCOPED,
  STRING,
  USER_TEXT,
  UUID,
  WORDS,
} from './values.js';

/** Some writers use a decimal comma. That is accepted, because servers take the shape from the picture. */
const ASPECT_RATIO: TextModel = {
  value: {
    ...DECIMAL.value,
    accepts: (text) => DECIMAL.value.accepts(text.replace(',', '.')),
    irregularity: (text) => (text.includes(',') ? 'has a comma in place of its decimal point' : undefined),
  },
};

export function createDcpCplSchema(namespace: string): Schema {
  const interop = namespace === NS.interopCpl;
  const sequence = sequencesIn(namespace);
  const userText = interop ? INTEROP_TEXT : USER_TEXT;

  const asset = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    EditRate: RATE,
    IntrinsicDuration: INTEGER,
    'EntryPoint?': INTEGER,
    'Duration?': INTEGER,
  });
  const trackFile = sequence({ 'KeyId?': UUID, 'Hash?': DIGEST }, asset);
  const aspectRatio = interop ? addAttributes(ASPECT_RATIO, { scope: STRING }) : RATIO;
  const picture = sequence({ FrameRate: RATE, ScreenAspectRatio: aspectRatio }, trackFile);
  const spoken = sequence({ 'Language?': LANGUAGE }, trackFile);
  const marker = sequence({ Label: SCOPED, 'AnnotationText?': userText, Offset: COUNT });
  const projectorData: Record<string, Model> = { 'ProjectorData*': sequence({ 'DataInfo?': STRING }, asset) };
  const assets = sequence({
    'MainMarkers?': sequence({ MarkerList: sequence({ 'Marker*': marker }) }, asset),
    'MainPicture?': picture,
    'MainSound?': spoken,
    'MainSubtitle?': spoken,
    ...(interop ? projectorData : {}),
  });
  const reel = sequence({ Id: UUID, 'AnnotationText?': userText, AssetList: allowExtensions(namespace, assets) });

  const version = sequence({ [interop ? 'Id?' : 'Id']: STRING, LabelText: userText });
  const root = sequence({
    Id: UUID,
    'AnnotationText?': userText,
    'IconId?': UUID,
    IssueDate: DATE_TIME,
    [interop ? 'Issuer' : 'Issuer?']: userText,
    [interop ? 'Creator' : 'Creator?']: userText,
    ContentTitleText: userText,
    ContentKind: SCOPED,
    [interop ? 'ContentVersion?' : 'ContentVersion']: version,
    RatingList: sequence({ 'Rating*': sequence({ Agency: STRING, Label: STRING }) }),
    ReelList: sequence({ 'Reel+': reel }),
  });

  const elements = createExtensionAssets(namespace, trackFile, picture);
  elements.set(NS.metadata, { CompositionMetadataAsset: createMetadataAsset(asset, version) });
  return {
    reference: interop ? 'Interop CPL 9' : 'ST 429-7 10',
    root: allowSignature(namespace, root),
    elements,
    closed: true,
  };
}

/** These assets extend the types of the playlist that holds them. An asset of the wrong dialect has its own finding. */
function createExtensionAssets(playlist: string, trackFile: SequenceModel, picture: SequenceModel): Catalogue {
  const stereo = { MainStereoscopicPicture: picture };
  // Writers disagree on which of the two namespaces a caption's Language is in.
  const caption = (namespace: string): Model =>
    sequencesIn([namespace, playlist])({ 'Language?': LANGUAGE }, trackFile);
  const smpteCaption = caption(NS.smpteCaptions);
  const auxData = sequencesIn(NS.auxData)({ 'DataEssenceCoding?': LABEL }, trackFile);
  return new Map<string, Record<string, Model>>([
    [NS.smpteStereo, stereo],
    [NS.draftStereo, stereo],
    [NS.interopStereo, stereo],
    [NS.smpteCaptions, { MainCaption: smpteCaption, ClosedCaption: smpteCaption, ClosedSubtitle: smpteCaption }],
    [NS.interopCaptions, { MainClosedCaption: caption(NS.interopCaptions) }],
    [NS.auxData, { AuxData: allowExtensions(NS.auxData, auxData) }],
    [NS.dolbyAtmos, { AuxData: sequencesIn(NS.dolbyAtmos)({ 'DataType?': LABEL }, trackFile) }],
  ]);
}

/** A server uses these to time the reel, route the sound and set the picture. The rest is only description. */
const RELIED_ON = [
  'Id',
  'EditRate',
  'IntrinsicDuration',
  'EntryPoint',
  'Duration',
  'MainSoundConfiguration',
  'MainSoundSampleRate',
  'MainPictureStoredArea',
  'MainPictureActiveArea',
];

/** ST 429-16's asset, given the playlist's own GenericAssetType and ContentVersionType. */
function createMetadataAsset(asset: SequenceModel, contentVersion: SequenceModel): SequenceModel {
  const sequence = sequencesIn(NS.metadata);
  const area = sequence({ Width: POSITIVE, Height: POSITIVE });
  // An empty VersionNumber has the default value, 1.
  const version = allowEmpty(COUNT);
  const units = { value: oneOf('foot-lambert', 'candela-per-square-metre'), required: true };
  const properties = sequence({ 'Property+': sequence({ Name: STRING, Value: STRING }) });
  const extension = {
    ...allowExtensions(NS.metadata, sequence({ Name: STRING, 'PropertyList?': properties })),
    attributes: { scope: { ...STRING, required: true } },
  };
  const children = {
    FullContentTitleText: USER_TEXT,
    'ReleaseTerritory?': SCOPED,
    'VersionNumber?': addAttributes(version, { status: { value: oneOf('final', 'temp', 'pre') } }),
    'Chain?': STRING,
    'Distributor?': STRING,
    'Facility?': STRING,
    'AlternateContentVersionList?': sequence({ 'ContentVersion+': contentVersion }),
    'Luminance?': addAttributes(POSITIVE_DECIMAL, { units }),
    MainSoundConfiguration: STRING,
    MainSoundSampleRate: RATE,
    MainPictureStoredArea: area,
    MainPictureActiveArea: area,
    // The metadata checks warn of a bad language tag in this list.
    'MainSubtitleLanguageList?': WORDS,
    'ExtensionMetadataList?': sequence({ 'ExtensionMetadata*': extension }),
  };
  return makeTolerant(allowExtensions(NS.metadata, sequence(children, asset)), RELIED_ON);
}

// The values that each scope allows, for ContentKind and for marker labels.
import type { Standard } from '../../api/verify.js';
import { NS } from '../../xml/namespaces.js';

interface LabelScope {
  /** The first is the usual spelling. */
  uris: string[];
  /** The dialect in which it is the default. */
  defaultIn?: Standard;
  values: string[];
  reference: string;
}

const splitWords = (text: string): string[] => text.split(' ');
/** A first-frame and a last-frame label for each part. */
const toFrameLabels = (parts: string): string[] => splitWords(parts).flatMap((part) => [`F${part}`, `L${part}`]);

/** The published 2013 schema has this placeholder in its default scopes, and writers have copied it. */
const IMF_DRAFT = 'http://www.smpte-ra.org/schemas/2067-3/XXXX';

const DCP_KINDS = splitWords('feature trailer test teaser rating advertisement short transitional psa policy');
const DCP_MARKERS = toFrameLabels('FOC FTC FOI FEC FOB FMC');

export const CONTENT_KINDS: readonly LabelScope[] = [
  { uris: [`${NS.smpteCpl}#standard-content`], defaultIn: 'smpte', values: DCP_KINDS, reference: 'ST 429-7 6.8' },
  { uris: [`${NS.interopCpl}standard-content`], defaultIn: 'interop', values: DCP_KINDS, reference: 'Interop CPL 4.8' },
  {
    uris: [`${NS.metadata}#scope/content-kind`],
    values: splitWords('clip promo stereocard'),
    reference: 'ST 429-16 6.4',
  },
  {
    uris: [`${NS.imfCpl2013}#content-kind`, `${IMF_DRAFT}#content-kind`],
    defaultIn: 'imf',
    values: [...DCP_KINDS.filter((kind) => kind !== 'policy'), ...splitWords('episode highlights event')],
    reference: 'ST 2067-3 6.1.8',
  },
  {
    uris: [`${NS.imfCpl2016}#content-kind`],
    values: splitWords('supplemental documentary'),
    reference: 'ST 2067-3 6.1.8',
  },
];

export const MARKER_LABELS: readonly LabelScope[] = [
  {
    uris: [`${NS.smpteCpl}#standard-markers`],
    defaultIn: 'smpte',
    // ISO 26429-7 adds First Frame Lights On.
    values: [...DCP_MARKERS, 'FFLO'],
    reference: 'ST 429-7 8.3.1.1',
  },
  {
    // The schema and the prose spell it differently.
    uris: [`${NS.interopCpl}standard-markers`, 'http://www.smpte-ra.org/PROTO-ASDCP-CPL-20040510#standard-markers'],
    defaultIn: 'interop',
    values: DCP_MARKERS,
    reference: 'Interop CPL 6.3.2',
  },
  {
    uris: [`${NS.imfCpl2013}#standard-markers`, `${IMF_DRAFT}#standard-markers`],
    defaultIn: 'imf',
    values: [...DCP_MARKERS, ...toFrameLabels('FBT FCB FCL FDL FHS FSP FTS TXC TXE TXM FCO FOA'), 'FPCI'],
    reference: 'ST 2067-3 6.14.1.2',
  },
  { uris: [`${NS.imfCpl2016}#standard-markers`], values: toFrameLabels('FDC'), reference: 'ST 2067-3 6.14.1.2' },
  {
    uris: ['http://www.smpte-ra.org/schemas/2067-3/2020#standard-markers'],
    values: toFrameLabels('FEI FER FUN'),
    reference: 'ST 2067-3 6.14.1.2',
  },
];

/** Undefined for a private scope, which allows any value. */
export function findScope(
  scopes: readonly LabelScope[],
  uri: string | undefined,
  standard: Standard,
): LabelScope | undefined {
  return scopes.find(({ uris, defaultIn }) => (uri === undefined ? defaultIn === standard : uris.includes(uri.trim())));
}

/** A sentence that names the scope that `value` belongs to, if another has it; else nothing. */
export function suggestScope(scopes: readonly LabelScope[], value: string): string {
  const scope = scopes.find(({ values }) => values.includes(value));
  return scope ? ` It needs scope="${scope.uris[0]}".` : '';
}

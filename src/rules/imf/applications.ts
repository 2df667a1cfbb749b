// The applications that a playlist may declare, and the edition of the core constraints that it uses.
// A new edition is a new row here, and a new row in the tables of image/ for whatever it adds.
import type { Composition } from '../../package/composition.js';
import { children } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';

export type CoreEdition = 2013 | 2016 | 2020;

export type FrameSize = readonly [width: number, height: number];

/** An edition of Application 2 or 2E. */
export interface ImageEdition {
  /** It has each format and profile whose `from` is no later. */
  year: number;
  /** The largest frames of the formats for television and for cinema. */
  largest: { television: FrameSize; cinema: FrameSize };
  /** It does not fix the container label. */
  hasFreeWrapping?: boolean;
  /** For HTJ2K it demands the order RPCL, and sets B by the wavelet. */
  hasStrictHt?: boolean;
}

export interface Application {
  /** A final `*` stands for any ending. */
  id: string;
  name: string;
  core?: CoreEdition;
  image: ImageEdition | 'aces' | 'prores';
}

const SMPTE = 'http://www.smpte-ra.org/';
const UP_TO_4K = { television: [3840, 2160], cinema: [4096, 3112] } as const;
const UP_TO_8K = { television: [7680, 4320], cinema: [8192, 6224] } as const;

function define(path: string, name: string, core: CoreEdition | undefined, image: Application['image']): Application {
  return { id: SMPTE + path, name: `Application ${name}`, core, image };
}

/** The oldest edition comes first. */
export const APPLICATIONS: readonly Application[] = [
  define('schemas/2067-20/2013', '2 (2013)', undefined, { year: 2013, largest: UP_TO_4K, hasFreeWrapping: true }),
  define('schemas/2067-20/2016', '2 (2016)', undefined, { year: 2013, largest: UP_TO_4K }),
  define('schemas/2067-21/2014', '2E (2014)', 2013, { year: 2014, largest: UP_TO_4K, hasFreeWrapping: true }),
  define('schemas/2067-21/2016', '2E (2016)', 2016, { year: 2016, largest: UP_TO_4K }),
  define('ns/2067-21/2020', '2E (2020)', 2020, { year: 2020, largest: UP_TO_4K }),
  define('ns/2067-21/2021', '2E (2021)', 2020, { year: 2021, largest: UP_TO_4K }),
  define('ns/2067-21/5ED', '2E (5th edition)', 2020, { year: 2025, largest: UP_TO_8K, hasStrictHt: true }),
  define('ns/2067-50/2017', '5 (ACES)', 2016, 'aces'),
  { id: 'tag:apple.com,2017:imf:rdd45:*', name: 'Application ProRes', image: 'prores' },
];

export interface DeclaredApplication {
  id: string;
  line: number;
  /** Absent if it is not known. */
  application?: Application;
}

function findApplication(written: string): Application | undefined {
  return APPLICATIONS.find(({ id }) => (id.endsWith('*') ? written.startsWith(id.slice(0, -1)) : id === written));
}

export function listApplications({ element }: Composition): DeclaredApplication[] {
  const lines = new Map<string, number>();
  for (const { text, line } of children(element, 'ExtensionProperties', 'ApplicationIdentification'))
    for (const id of text.split(/\s+/)) if (id && !lines.has(id)) lines.set(id, line);
  return [...lines].map(([id, line]) => ({ id, line, application: findApplication(id) }));
}

/** A sentence that names the first edition which has something; empty if none has it. */
export function suggestEdition(allows: (edition: ImageEdition) => boolean): string {
  const found = APPLICATIONS.find(({ image }) => typeof image === 'object' && allows(image));
  return found ? ` ${found.name} allows it.` : '';
}

const CORE_EDITIONS = new Map<string, CoreEdition>([
  [NS.imfCore2013, 2013],
  [NS.imfCore2016, 2016],
  [NS.imfCore2020, 2020],
]);

/** The editions whose namespaces the sequences are in, each with the line of its first sequence. */
export function listCoreEditions({ reels }: Composition): Map<CoreEdition, number> {
  const found = new Map<CoreEdition, number>();
  for (const { element } of reels.flatMap(({ sequences = [] }) => sequences)) {
    const edition = CORE_EDITIONS.get(element.namespace);
    if (edition && !found.has(edition)) found.set(edition, element.line);
  }
  return found;
}

export const IMAGE_EDITIONS: ImageEdition[] = APPLICATIONS.flatMap(({ image }) =>
  typeof image === 'object' ? image : [],
);

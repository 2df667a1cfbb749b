import type { Composition, Standard } from '../../package/composition.js';
import { roleOf } from '../../package/cpl/kinds.js';
import { resourcesOf } from '../../package/playback.js';
import { listed } from '../../words.js';
import { NS } from '../../xml/namespaces.js';
import type { Context, Rule, Subject } from '../rule.js';
import { evidenceOf } from './evidence.js';
import { ALL, clause, type Fault, subject } from './subject.js';

const MIXED_STANDARD: Rule = {
  code: 'cpl.mixed-standard',
  severity: 'warning',
  action: 'review',
  meaning:
    'SMPTE and Interop are mixed: a playlist of one has a packing list, an asset map, an asset or subtitles of the other. Many servers refuse such a package, or leave out what they do not expect.',
  reference: 'ST 429-7 3',
  remedy: 'Ask for a package made to one standard, or try this one on the server that will show it.',
};

const NAMES: Record<Standard, string> = { smpte: 'SMPTE', interop: 'Interop', imf: 'IMF' };
const INTEROP_LISTS: readonly string[] = [NS.interopAssetMap, NS.interopPkl];
const SMPTE_LISTS: readonly string[] = [NS.smpteAssetMap, NS.smptePkl, NS.imfPkl];

interface Stranger {
  name: string;
  line: number;
}

/** The asset map, and the packing lists that list the playlist, if they are of the other standard. */
function strangeLists({ id, standard, element }: Composition, context: Context): Stranger[] {
  const { assetMap, packingLists, assets } = context.package;
  const own = new Set(assets.get(id ?? '')?.listed.map(({ pkl }) => pkl));
  const other = standard === 'interop' ? SMPTE_LISTS : INTEROP_LISTS;
  return [...packingLists.filter(({ document }) => own.has(document.path)), ...(assetMap ? [assetMap] : [])]
    .filter(({ document }) => other.includes(document.xml.root?.namespace ?? ''))
    .map(({ document }) => ({ name: document.path, line: element.line }));
}

function strangeAssets(composition: Composition, context: Context): Stranger[] {
  const { standard, element: root } = composition;
  const other = standard === 'interop' ? 'smpte' : 'interop';
  return resourcesOf(composition).flatMap((resource) => {
    const { element, kind, label } = resource;
    const { line } = element;
    if (roleOf(element, root, standard).standard === other) return { name: `the ${element.name} element`, line };
    // Interop subtitles are loose XML. The reverse, loose XML in a SMPTE playlist, draws cpl.essence-kind.
    const wrapped = kind === 'timed-text' && evidenceOf(context, resource)?.track.essence === kind;
    return standard === 'interop' && wrapped ? { name: `the file of ${label.toLowerCase()}`, line } : [];
  });
}

function* checkDialects(composition: Composition, context: Context): Iterable<Fault> {
  const { standard } = composition;
  const assets = standard === 'imf' ? [] : strangeAssets(composition, context);
  const strangers = [...strangeLists(composition, context), ...assets];
  if (!strangers[0]) return;
  const names = [...new Set(strangers.map(({ name }) => name))];
  const other = standard === 'interop' ? 'SMPTE' : 'Interop';
  yield [
    MIXED_STANDARD,
    {
      message: `The playlist is ${NAMES[standard]}, but ${listed(names)} ${names.length > 1 ? 'are' : 'is'} ${other}. Many servers refuse a mixture.`,
      line: strangers[0].line,
      reference: clause(composition, '3', '3', '5.4'),
    },
  ];
}

export const dialects: Subject = subject([MIXED_STANDARD], ALL, checkDialects);

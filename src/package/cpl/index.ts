import type { Standard } from '../../api/verify.js';
import { child, idOf, textOf, type XmlElement } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';
import type { Composition } from '../composition.js';
import { readDcpTimeline } from './dcp.js';
import { readImfTimeline } from './imf.js';

function detectStandard(root: XmlElement): Standard {
  if (root.namespace === NS.smpteCpl) return 'smpte';
  if (root.namespace === NS.interopCpl) return 'interop';
  if (root.namespace === NS.imfCpl2013 || root.namespace === NS.imfCpl2016) return 'imf';
  if (child(root, 'SegmentList') || (child(root, 'ContentTitle') && !child(root, 'ReelList'))) return 'imf';
  return /digicine|asdcp/i.test(root.namespace) ? 'interop' : 'smpte';
}

/** Reads what it can of any CompositionPlaylist element. It never throws: the rules judge the faults. */
export function readComposition(path: string, root: XmlElement): Composition {
  const standard = detectStandard(root);
  return {
    path,
    element: root,
    standard,
    id: idOf(root),
    title: textOf(root, 'ContentTitleText') ?? textOf(root, 'ContentTitle') ?? '',
    ...(standard === 'imf' ? readImfTimeline(root) : readDcpTimeline(root, standard)),
  };
}

// The tracks that a composition must have, and the applications and editions that it declares.
import { formatList, formatNumber, quote } from '../../base/words.js';
import type { Composition, Sequence } from '../../package/composition.js';
import { child, lineOf } from '../../xml/element.js';
import type { CompositionFinding } from '../composition/check.js';
import { listApplications, listCoreEditions } from './applications.js';
import { IMF_APPLICATION, IMF_EDITION, IMF_MAIN_AUDIO, IMF_MAIN_IMAGE } from './codes.js';

/** The sequences of this name in the segment that has most. A track that some segments lack has another finding. */
function findSequences({ reels }: Composition, name: string): Sequence[] {
  return reels
    .map(({ sequences = [] }) => sequences.filter(({ element, kind }) => element.name === name && kind !== 'unknown'))
    .reduce((most, each) => (each.length > most.length ? each : most), []);
}

export function* checkMainTracks(composition: Composition): Iterable<CompositionFinding> {
  const line = lineOf(composition.element, 'SegmentList');
  const images = findSequences(composition, 'MainImageSequence');
  const actual = new Set(images.map(({ trackId }) => trackId)).size;
  if (actual !== 1) {
    const has = actual === 0 ? 'no MainImageSequence' : `${formatNumber(actual)} MainImageSequence tracks`;
    const message = `The composition has ${has}, but must have exactly one.`;
    yield { rule: IMF_MAIN_IMAGE, message, line: images[1]?.element.line ?? line, expected: 1, actual };
  }
  const core = [...listCoreEditions(composition).keys()].find((edition) => edition < 2020);
  if (core && findSequences(composition, 'MainAudioSequence').length === 0) {
    const message = `The composition has no MainAudioSequence, which the core constraints of ${core} demand.`;
    yield { rule: IMF_MAIN_AUDIO, message, line };
  }
}

export function* checkApplications(composition: Composition): Iterable<CompositionFinding> {
  const root = composition.element;
  const declared = listApplications(composition);
  const unknown = declared.filter(({ application }) => !application);
  if (declared.length === 0) {
    const message =
      'The playlist has no ApplicationIdentification, so its picture was not checked against an application.';
    yield { rule: IMF_APPLICATION, message, line: (child(root, 'ExtensionProperties') ?? root).line };
  } else if (unknown[0]) {
    const names = formatList(
      unknown.map(({ id }) => quote(id)),
      3,
    );
    const message = `reelcheck does not know the ${unknown.length > 1 ? 'applications' : 'application'} ${names}, so those rules were not checked.`;
    yield { rule: IMF_APPLICATION, message, line: unknown[0].line };
  }
  const [adm] = findSequences(composition, 'ADMAudioSequence');
  if (adm) {
    const message = `${adm.label}: the rules of ADM audio (ST 2067-204) were not checked, nor were its labels.`;
    yield { rule: IMF_APPLICATION, message, line: adm.element.line };
  }
  const cores = [...listCoreEditions(composition)];
  for (const { core: expected, name } of declared.flatMap(({ application }) => application ?? [])) {
    const [actual, line] = cores.find(([edition]) => edition !== expected) ?? [];
    if (!expected || !actual || !line) continue;
    const message = `${name} is built on the core constraints of ${expected}, but this sequence is of ${actual}.`;
    yield { rule: IMF_EDITION, message, line, expected, actual };
    return;
  }
}

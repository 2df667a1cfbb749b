import { formatList, quote } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { child, children, lineOf, textOf } from '../../xml/element.js';
import { type Check, type Context, ERROR, INFO, type Rule } from '../rule.js';
import { WARNING_OR_BV21_ERROR } from '../specs/grades.js';
import { type CompositionFinding, createCompositionCheck, findRepeats } from './check.js';
import { CONTENT_KINDS, findScope, suggestScope } from './scopes.js';
import { citeClause } from './wording.js';

const CPL_CONTENT_KIND: Rule = {
  code: 'cpl.content-kind',
  ...WARNING_OR_BV21_ERROR,
  meaning: 'ContentKind is not one of the values that its scope allows. A difference of letter case alone is info.',
  reference: 'ST 429-7 6.8',
  remedy:
    'A server may list the composition under the wrong heading. Ask for a listed kind, or a scope that has this one.',
};

const CPL_RATING: Rule = {
  code: 'cpl.rating',
  ...ERROR,
  meaning: 'One agency gives two ratings; in IMF, within one Locale.',
  reference: 'ST 429-7 6.10',
  remedy: 'Have the playlist remade with one rating from each agency.',
};

const CPL_DESCRIPTION: Rule = {
  code: 'cpl.description',
  ...INFO,
  meaning:
    'The description of the composition is incomplete: a title or a version label is empty, the ContentVersion Id is not a URN, IssueDate is in the future, a feature has no rating, or the version is marked as not final.',
  reference: 'ST 429-7 6',
  remedy: 'Playback is not affected. Make sure that this is the version that was ordered.',
};

const URN = /^urn:[a-z0-9][a-z0-9-]{0,31}:\S+$/i;

function* checkKind({ element: root, standard }: Composition): Iterable<CompositionFinding> {
  const element = child(root, 'ContentKind');
  const scope = element && findScope(CONTENT_KINDS, element.attributes.scope, standard);
  if (!scope || scope.values.includes(element.text)) return;
  const { text, line } = element;
  const { values, reference } = scope;
  if (values.includes(text.toLowerCase())) {
    const message = `ContentKind is ${quote(text)}, which the standard writes in lower case.`;
    yield { rule: CPL_CONTENT_KIND, message, line, reference, severity: 'info' };
  } else {
    const message = `ContentKind is ${quote(text)}, but its scope allows only ${formatList(values, values.length)}.`;
    yield { rule: CPL_CONTENT_KIND, message: message + suggestScope(CONTENT_KINDS, text), line, reference };
  }
}

function* checkRatings(composition: Composition): Iterable<CompositionFinding> {
  const { element: root, standard } = composition;
  const [lists, value] =
    standard === 'imf'
      ? [children(root, 'LocaleList', 'Locale', 'ContentMaturityRatingList'), 'Rating']
      : [children(root, 'RatingList'), 'Label'];
  for (const list of lists) {
    for (const pair of findRepeats(list.children, (rating) => textOf(rating, 'Agency'))) {
      const labels = formatList(pair.map((rating) => quote(textOf(rating, value) ?? '')));
      yield {
        rule: CPL_RATING,
        message: `The agency ${quote(textOf(pair[0], 'Agency') ?? '')} rates the composition twice: ${labels}. An agency may give only one rating.`,
        line: pair[1].line,
        reference: citeClause(composition, '6.10', '4.10', '6.5.4'),
      };
    }
  }
}

function* checkDescription(composition: Composition): Iterable<CompositionFinding> {
  const { element: root, standard } = composition;
  const title = child(root, standard === 'imf' ? 'ContentTitle' : 'ContentTitleText');
  if (title?.text === '') {
    const reference = citeClause(composition, '6.7', '4.5', '6.1.7');
    yield { rule: CPL_DESCRIPTION, message: `${title.name} is empty.`, line: title.line, reference };
  }
  for (const label of [
    ...children(root, 'ContentVersion', 'LabelText'),
    ...children(root, 'ContentVersionList', 'ContentVersion', 'LabelText'),
  ]) {
    if (label.text !== '') continue;
    const reference = citeClause(composition, '6.9.2', '4.9', '6.1.9');
    yield { rule: CPL_DESCRIPTION, message: 'The LabelText of ContentVersion is empty.', line: label.line, reference };
  }
  const version = standard === 'imf' ? undefined : child(child(root, 'ContentVersion'), 'Id');
  if (version && !URN.test(version.text)) {
    const message = `The ContentVersion Id, ${quote(version.text)}, is not a URN.`;
    yield { rule: CPL_DESCRIPTION, message, line: version.line, reference: citeClause(composition, '6.9.1', '4.9') };
  }
}

function* checkIssueDate({ element: root, standard }: Composition, { now }: Context): Iterable<CompositionFinding> {
  const date = standard === 'imf' ? undefined : child(root, 'IssueDate');
  // Without a zone, it is taken to be from where the day begins first.
  const zone = /(Z|[+-]\d\d:\d\d)$/.test(date?.text ?? '') ? '' : '+14:00';
  if (!date || !/^\d{4}-/.test(date.text) || !(Date.parse(date.text + zone) > now.getTime())) return;
  const message = `IssueDate is ${quote(date.text)}, which is in the future.`;
  yield { rule: CPL_DESCRIPTION, message, line: date.line };
}

function* checkMetadataDescription(composition: Composition): Iterable<CompositionFinding> {
  const root = composition.element;
  const asset = findMetadataAsset(composition)?.element;
  if (!asset) return;
  const title = child(asset, 'FullContentTitleText');
  if (title?.text === '') {
    const message = `${title.name} is empty.`;
    yield { rule: CPL_DESCRIPTION, message, line: title.line, reference: 'ST 429-16 5.4.2.2' };
  }
  const status = child(asset, 'VersionNumber')?.attributes.status?.trim();
  if (status === 'temp' || status === 'pre') {
    const message = `The composition is marked as a ${status === 'temp' ? 'temporary' : 'pre-release'} version, not the final one.`;
    yield { rule: CPL_DESCRIPTION, message, line: lineOf(asset, 'VersionNumber'), reference: 'ST 429-16 5.4.2.4' };
  }
  if (textOf(root, 'ContentKind') === 'feature' && child(root, 'RatingList')?.children.length === 0) {
    const message = 'The feature has no rating.';
    yield { rule: CPL_DESCRIPTION, message, line: lineOf(root, 'RatingList'), reference: 'ST 429-16 6.3' };
  }
}

export const CONTENT_CHECK: Check = createCompositionCheck(
  [CPL_CONTENT_KIND, CPL_RATING, CPL_DESCRIPTION],
  checkKind,
  checkRatings,
  checkDescription,
  checkIssueDate,
  checkMetadataDescription,
);

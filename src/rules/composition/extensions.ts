import { groupBy } from '../../base/collections.js';
import { quote } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { isNearlyKnown } from '../../package/cpl/kinds.js';
import { resourcesOf } from '../../package/playback.js';
import { findSchema } from '../../xml/models/index.js';
import { toCauses } from '../causes.js';
import { type Check, type Rule, WARNING } from '../rule.js';
import { type CompositionFinding, createCompositionCheck } from './check.js';
import { citeClause } from './wording.js';

const CPL_EXTENSION: Rule = {
  code: 'cpl.extension',
  ...WARNING,
  meaning:
    'A reel has an asset, or a segment a sequence or a type of resource, that is not known, so it was not checked in full. It is info if neither the name nor the namespace of the asset or sequence is a known one, as in an extension of its own maker.',
  reference: 'ST 429-7 7.3.5',
  remedy: 'A server leaves out a track that it does not know. Make sure that the one which will show this knows it.',
};

function* checkExtensions(composition: Composition): Iterable<CompositionFinding> {
  const { reels, element: root } = composition;
  const schema = findSchema(root);
  const unknown = reels
    .flatMap((reel) => [...(reel.sequences ?? reel.resources)])
    .filter(({ kind }) => kind === 'unknown');
  for (const [{ element }] of groupBy(unknown, ({ element }) => `${element.namespace} ${element.name}`).values()) {
    const { name, namespace, line } = element;
    const isSuspect = isNearlyKnown(element);
    // The schema rejects an unknown element in these namespaces.
    const isClosed = !schema || (schema.closed && schema.elements?.has(namespace));
    const isInvalid = isClosed || namespace === '' || namespace === root.namespace;
    yield {
      rule: CPL_EXTENSION,
      message: `${quote(name)} is not known in the namespace ${quote(namespace)}, so it was not compared with the other tracks.${isSuspect ? ' A server may leave it out.' : ''}`,
      line,
      reference: citeClause(composition, '7.3.5', '5.3', '6.9.3'),
      severity: isSuspect ? 'warning' : 'info',
      causedBy: isInvalid ? toCauses('xml.schema') : [],
    };
  }
}

/** A resource of an unknown type has no schema. Its values are used if they can be read, and are not validated. */
function* checkResourceTypes(composition: Composition): Iterable<CompositionFinding> {
  const types = findSchema(composition.element)?.types;
  const odd = resourcesOf(composition).find(
    ({ kind, element: { type } }) => kind !== 'unknown' && types && type?.namespace && !types.has(type.namespace),
  );
  if (!odd) return;
  const message = `${odd.label}: its type, ${quote(odd.element.type?.name ?? '')}, is not known, so its structure was not checked.`;
  yield { rule: CPL_EXTENSION, message, line: odd.element.line, reference: 'ST 2067-3 6.10' };
}

export const EXTENSIONS_CHECK: Check = createCompositionCheck([CPL_EXTENSION], checkExtensions, checkResourceTypes);

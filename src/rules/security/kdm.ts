// Whether the KDMs that were given are the right ones for a package.

import { formatList, quote } from '../../base/words.js';
import type { Kdm } from '../../keys/types.js';
import type { Composition } from '../../package/composition.js';
import { resourcesOf } from '../../package/playback.js';
import { type Check, type Context, createFinding, INFO, type RawFinding, type Rule, UNCHECKED } from '../rule.js';

const KDM_COMPOSITION: Rule = {
  code: 'kdm.composition',
  ...UNCHECKED,
  meaning: 'The package is encrypted, but every KDM given is for another composition and holds none of its keys.',
  reference: 'ST 430-1',
  remedy: 'Check again with a KDM that was made for this composition.',
};

const KDM_VALIDITY: Rule = {
  code: 'kdm.validity',
  ...INFO,
  holdsForBadCopy: true,
  meaning: 'A KDM has expired, is not valid yet, or has dates that cannot be read. Its keys were still used.',
  reference: 'ST 430-1',
  remedy:
    'Nothing needs to be done for this check. To play the composition, a server needs a KDM that is valid at the time.',
};

/** The keys that a playlist says it needs. */
export function collectKeyIds(composition: Composition): Set<string> {
  return new Set(resourcesOf(composition).flatMap(({ keyId }) => keyId ?? []));
}

function* checkKdms({ package: { compositions }, kdms, now }: Context): Iterable<RawFinding> {
  if (kdms.length === 0) return;
  const encrypted = compositions
    .map((each) => ({ ...each, keyIds: collectKeyIds(each) }))
    .filter((each) => each.keyIds.size);
  let anyFits = false;
  for (const kdm of kdms) {
    const served =
      encrypted.find(({ id }) => id === kdm.compositionId) ??
      encrypted.find(({ keyIds }) => kdm.keyIds.some((id) => keyIds.has(id)));
    if (!served) continue;
    anyFits = true;
    const lapse = describeLapse(kdm, now);
    const message = `The KDM ${kdm.path} ${lapse}. Its keys were still used for checking.`;
    if (lapse) yield createFinding(KDM_VALIDITY, { message, file: served.path });
  }
  const [first] = encrypted;
  if (anyFits || !first) return;
  const others = formatList(
    kdms.map(({ path, title, compositionId }) => `${path} is for ${title ? `${quote(title)}, ` : ''}${compositionId}`),
    3,
  );
  yield createFinding(KDM_COMPOSITION, {
    message: `No KDM that was given is for this composition, or holds any of its keys: ${others}.`,
    file: first.path,
    expected: first.id,
    actual: kdms[0]?.compositionId,
  });
}

function describeLapse({ notValidBefore, notValidAfter }: Kdm, now: Date): string | undefined {
  if (notValidAfter && Date.parse(notValidAfter) < now.getTime()) return `expired at ${notValidAfter}`;
  if (notValidBefore && Date.parse(notValidBefore) > now.getTime()) return `is not valid until ${notValidBefore}`;
  return notValidBefore && notValidAfter ? undefined : 'has a date that cannot be read, so it may not be valid now';
}

export const KDM_CHECK: Check = { rules: [KDM_COMPOSITION, KDM_VALIDITY], run: checkKdms };

// Which KDM opens a composition, where and when, in words.
import type { CompositionSummary, KdmMatch, KdmSummary } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { formatPeriod, formatTime, parseTime } from '../base/time.js';
import { formatList, pluralize } from '../base/words.js';
import { type Fact, joinPhrases, toFacts } from './wording.js';

const REASONS: Record<string, string> = {
  'kdm.playlist': 'it is for another playlist',
  'kdm.recipient': 'it is for another server',
  'kdm.window': 'it is not valid at that time',
  'kdm.keys': 'its keys do not fit',
  'kdm.signature': 'its signature fails',
  'kdm.authenticator': 'it is for another signer',
  'essence.key': 'its keys do not decrypt the files',
  'signature.unchecked': 'its signature was not checked',
};

function describeMatch({ file, server, notValidBefore, notValidAfter, opens, faults }: KdmMatch): Fact {
  const where = `${server ?? 'a server that it does not name'}, ${formatPeriod(notValidBefore, notValidAfter)}`;
  if (opens) return { label: 'KDM', value: `${file} opens it on ${where}.`, tone: 'good' };
  const reasons = formatList(
    faults.flatMap((code) => REASONS[code] ?? []),
    9,
  );
  return { label: 'KDM', value: `${file} does not open it: ${reasons}. It is for ${where}.`, tone: 'caution' };
}

/** Up to `max` KDMs. Those for other playlists or other servers are only counted, if there is a better one. */
export function describeKdmMatches({ kdms }: CompositionSummary, max = 12): Fact[] {
  if (!kdms) return [];
  if (kdms.length === 0)
    return [{ label: 'KDM', value: 'None of those given is for this composition.', tone: 'caution' }];
  const isMeant = ({ faults }: KdmMatch): boolean =>
    !faults.includes('kdm.playlist') && !faults.includes('kdm.recipient');
  const shown = (Number.isFinite(max) && kdms.some(isMeant) ? kdms.filter(isMeant) : kdms).slice(0, max);
  const rest = kdms.filter((each) => !shown.includes(each));
  const counts = [...groupBy(rest, ({ opens }) => opens)].map(([opens, { length }]) =>
    opens
      ? pluralize(length, 'more that opens it', 'more that open it')
      : pluralize(length, 'that does not', 'that do not'),
  );
  return [...shown.map(describeMatch), ...toFacts(['KDM', rest.length > 0 && `And ${formatList(counts)}.`])];
}

/** Whether a composition is encrypted, and no KDM that opens it is known. */
export function lacksKdm({ screening, kdms }: CompositionSummary): boolean {
  return screening.encrypted && !kdms?.some(({ opens }) => opens);
}

function formatState({ notValidBefore, notValidAfter }: KdmSummary, now: string): string | undefined {
  const [from, until, time] = [notValidBefore, notValidAfter, now].map((each) => parseTime(each ?? '', 'utc'));
  if (from === undefined || until === undefined || time === undefined) return undefined;
  return time < from ? 'Not valid yet' : time > until ? 'Expired' : 'Valid';
}

/** `now` is when the report was made. */
export function describeKdm(kdm: KdmSummary, now: string): Fact[] {
  const { recipient, keys, devices, notValidBefore, notValidAfter, signer } = kdm;
  const types = [...groupBy(keys, ({ type }) => type ?? undefined)].map(([type, { length }]) => `${length} ${type}`);
  const trusted = joinPhrases(kdm.trustsAnyDevice && 'any', devices.length > 0 && formatList(devices));
  return toFacts(
    ['Title', kdm.title],
    ['CPL', kdm.compositionId ?? 'Not given'],
    ['Server', kdm.server ?? 'Not given'],
    ['From', notValidBefore ? formatTime(notValidBefore) : 'Cannot be read'],
    ['Until', notValidAfter ? formatTime(notValidAfter) : 'Cannot be read'],
    ['Now', formatState(kdm, now)],
    ['Keys', `${keys.length}${types.length > 0 ? ` (${types.join(', ')})` : ''}`],
    ['Devices', trusted || 'None listed'],
    [
      'Certificate',
      recipient.subject && joinPhrases(recipient.subject, recipient.serial && `serial number ${recipient.serial}`),
    ],
    ['Authenticator', kdm.contentAuthenticator],
    [
      'Signature',
      kdm.signatureValid
        ? `Unchanged since it was signed by ${signer ?? 'an unknown signer'}`
        : 'Not shown to be valid',
    ],
    ['Id', kdm.id],
  );
}

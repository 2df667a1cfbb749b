// Moments, as people and KDMs write them. Intl is avoided: it is slow to start.

const ISO_TIME = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s?(Z|[+-]\d\d(?::?\d\d)?)?$/i;
const MINUTE_MS = 60_000;

/** In minutes east of UTC. */
function readOffset(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}

/** Milliseconds since 1970; undefined unless it is a real date and time in ISO 8601. `assumed` is the zone if it gives none. */
export function parseTime(text: string, assumed: 'local' | 'utc'): number | undefined {
  const match = ISO_TIME.exec(text.trim());
  if (!match) return undefined;
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = match
    .slice(1, 7)
    .map((each) => Number(each ?? 0));
  const date = new Date(Date.UTC(year, month - 1, day));
  const isEndOfDay = hour === 24 && minute === 0 && second === 0;
  if (date.getUTCMonth() !== month - 1 || (hour > 23 && !isEndOfDay) || minute > 59 || second > 59) return undefined;
  const zone = match[7];
  if (zone === undefined && assumed === 'local') return new Date(year, month - 1, day, hour, minute, second).getTime();
  const offset = readOffset(zone ?? 'Z');
  return Math.abs(offset) > 14 * 60
    ? undefined
    : Date.UTC(year, month - 1, day, hour, minute, second) - offset * MINUTE_MS;
}

function formatAtOffset(time: number, offset: number): string {
  const clock = new Date(time + offset * MINUTE_MS).toISOString().slice(0, 19).replace('T', ' ').replace(/:00$/, '');
  const pad = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  const zone = `${offset < 0 ? '-' : '+'}${pad(Math.abs(offset) / 60)}:${pad(Math.abs(offset) % 60)}`;
  return `${clock} ${offset === 0 ? 'UTC' : zone}`;
}

/**
 * `2026-03-06 00:00 +01:00 (2026-03-05 23:00 UTC)`: in this machine's zone, and in UTC. Where those are one, the
 * second is as the KDM writes it.
 */
export function formatTime(written: string): string {
  const time = parseTime(written, 'utc');
  if (time === undefined) return written;
  const [local, own] = [-new Date(time).getTimezoneOffset(), readOffset(ISO_TIME.exec(written.trim())?.[7] ?? 'Z')];
  if (local !== 0) return `${formatAtOffset(time, local)} (${formatAtOffset(time, 0)})`;
  return formatAtOffset(time, 0) + (own === 0 ? '' : ` (written as ${formatAtOffset(time, own)})`);
}

/** `from … until …`, of a KDM. An end that cannot be read is null. */
export function formatPeriod(from: string | null | undefined, until: string | null | undefined): string {
  const [start, end] = [from, until].map((each) => (each ? formatTime(each) : 'a time that cannot be read'));
  return `from ${start} until ${end}`;
}

// How numbers and lists are written in messages. Intl is avoided: its first use costs tens of milliseconds.

/** `1441` → `1,441` */
export function formatNumber(value: number | bigint): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 frame`, `1,441 frames` */
export function pluralize(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`;
}

/** `3.9 GB`, in powers of 1,000 as drives are sold. */
export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
  let value = bytes;
  let unit = 0;
  for (; value >= 999.95 && unit < units.length - 1; unit++) value /= 1000;
  return `${unit === 0 ? Math.round(value) : value.toFixed(1)} ${units[unit]}`;
}

/** `a, b and c`, or `a, b and 7 more` past `max` items. */
export function formatList(items: readonly string[], max = 5, conjunction = 'and'): string {
  const shown = items.length > max ? [...items.slice(0, max), `${formatNumber(items.length - max)} more`] : [...items];
  const last = shown.pop() ?? '';
  return shown.length > 0 ? `${shown.join(', ')} ${conjunction} ${last}` : last;
}

/** `30 seconds`, `10 minutes` */
export function formatDuration(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  return seconds < 120 ? pluralize(seconds, 'second') : pluralize(Math.round(seconds / 60), 'minute');
}

/** Text from a document, made fit for a message: in quotes, on one line, and not too long. */
export function quote(text: string, maxLength = 100): string {
  const line = text.slice(0, maxLength).replace(/[ \t\r\n]+/g, ' ');
  return `"${line}${text.length > maxLength ? '…' : ''}"`;
}

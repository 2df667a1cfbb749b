import type { InspectedPacket } from '../../api/options.js';
import { toPrintable } from '../printable.js';
import { elide } from './columns.js';

const formatRow = (offset: string, length: string, key: string, what: string): string =>
  `${offset.padStart(12)} ${length.padStart(9)} ${key.padEnd(35)} ${what}\n`;

export const PACKET_HEADING = formatRow('Offset', 'Length', 'Key', 'Packet [edit unit]');

/** One line for each packet, in plain columns for `grep` and `awk`. */
export function formatPacket({ offset, length, key, description, editUnit }: InspectedPacket, width: number): string {
  const columns = [String(offset), String(length), key.replace('urn:smpte:ul:', '')] as const;
  const unit = editUnit === undefined ? '' : ` [${editUnit}]`;
  const room = width - (formatRow(...columns, unit).length - 1);
  return formatRow(...columns, elide(toPrintable(description), Math.max(room, 12)) + unit);
}

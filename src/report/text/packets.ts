import type { InspectedPacket } from '../../api/options.js';
import { printable } from '../printable.js';
import { elide } from './columns.js';

const packetRow = (offset: string, length: string, key: string, what: string): string =>
  `${offset.padStart(12)} ${length.padStart(9)} ${key.padEnd(35)} ${what}\n`;

export const PACKET_HEADING = packetRow('Offset', 'Length', 'Key', 'Packet [edit unit]');

/** One line for each packet, in plain columns for `grep` and `awk`. */
export function packetLine({ offset, length, key, description, editUnit }: InspectedPacket, width: number): string {
  const columns = [String(offset), String(length), key.replace('urn:smpte:ul:', '')] as const;
  const unit = editUnit === undefined ? '' : ` [${editUnit}]`;
  const room = width - (packetRow(...columns, unit).length - 1);
  return packetRow(...columns, elide(printable(description), Math.max(room, 12)) + unit);
}

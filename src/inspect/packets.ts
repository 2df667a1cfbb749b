import type { KlvPacket } from '../../klv/parser.js';
import type { InspectedPacket } from '../api/options.js';
import type { PacketKind } from '../mxf/keys.js';
import { setName } from '../mxf/metadata/index.js';
import { partitionKindOf } from '../mxf/partition.js';

const DESCRIPTIONS: Partial<Record<PacketKind, string>> = {
  primer: 'primer pack',
  index: 'index table segment',
  'random-index': 'random index pack',
  fill: 'fill',
  essence: 'essence element',
  triplet: 'encrypted triplet',
  'system-item': 'system item',
  stream: 'generic stream element',
};

export function describePacket(
  { offset, key, length }: KlvPacket,
  kind: PacketKind,
  editUnit: number | undefined,
): InspectedPacket {
  const description =
    kind === 'partition' ? `${partitionKindOf(key)} partition pack` : (DESCRIPTIONS[kind] ?? setName(key) ?? 'unknown');
  return editUnit === undefined ? { offset, key, length, description } : { offset, key, length, description, editUnit };
}

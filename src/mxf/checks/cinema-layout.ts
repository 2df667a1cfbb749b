// A cinema server does not search a file: it expects each part in one place. MXF allows much more.
import { formatNumber, pluralize } from '../../base/words.js';
import { IRREGULAR_IN_DCP, type MxfFault } from '../facts.js';
import type { FoundPartition, Layout } from '../layout.js';

/** asdcplib, the reader that many cinema servers are built on, reads no further. */
const MAX_HEADER_BYTES = 4 * 1024 * 1024;

type Departure = [message: string, offset: number];

function* checkPartitionLayout({ pack, regions, essence, content = pack.end }: FoundPartition): Generator<Departure> {
  const { kind } = pack;
  const { header, index } = regions;
  if (header && kind !== 'header') yield [`The header metadata is repeated in the ${kind} partition.`, header.start];
  if (index && kind !== 'footer')
    yield [`The ${kind} partition holds an index table, which belongs in the footer.`, index.start];
  const parts = [
    ['primer pack', header?.start],
    ['index table', index?.start],
    ['first frame', essence?.offset],
    ['font or image', kind === 'generic-stream' ? content : undefined],
  ] as const;
  const [part, start = pack.end] = parts.find(([, offset]) => offset !== undefined) ?? [];
  if (start > pack.end) {
    const between = `${pluralize(start - pack.end, 'byte')} of fill or other data`;
    yield [`There are ${between} between the ${kind} partition pack and the ${part}.`, pack.end];
  }
  if (header && header.end - header.start > MAX_HEADER_BYTES) {
    const message = `The header metadata has ${formatNumber(header.end - header.start)} bytes, which is more than 4 MiB.`;
    yield [message, header.start];
  }
}

function* findDepartures({ partitions }: Layout): Generator<Departure> {
  const [first, second] = partitions.filter(({ essence }) => essence);
  if (second) yield ['The essence is divided between several partitions.', second.pack.offset];
  // It is looked for in the second partition, unless that is the footer.
  const expected = partitions[partitions.length > 2 ? 1 : 0];
  if (first && expected && first !== expected) {
    yield ['The second partition is neither the footer nor the one with the essence.', expected.pack.offset];
  }
  for (const partition of partitions) yield* checkPartitionLayout(partition);
}

/** The first way in which a file departs from the layout of ST 429-3. The chain must be whole. */
export function checkCinemaLayout(layout: Layout): MxfFault[] {
  // An open header is reported as that, and is the reason for metadata in the footer.
  if (!layout.header?.closed || !layout.header.complete) return [];
  const [first] = findDepartures(layout);
  return first ? [{ ...IRREGULAR_IN_DCP, standsAlone: true, message: first[0], offset: first[1] }] : [];
}

// Index table segments (ST 377-1 section 11).
import { batch, hex, klv, localItem, uint } from '../bytes.js';
import { seededId } from '../random.js';
import { BODY_SID, INDEX_SID } from './header.js';
import type { Rate, TrackPlan } from './options.js';

const ENTRY_SIZE = 11;
const RANDOM_ACCESS = 0x80;

function segment(plan: TrackPlan, rate: Rate, start: number, count: number, unitSize: number, rest: Buffer[]): Buffer {
  const items = [
    localItem(0x3c0a, hex(seededId(`${plan.id}/index/${start}`))),
    localItem(0x3f0b, Buffer.concat((plan.indexEditRate ?? rate).map((part) => uint(part, 4)))),
    localItem(0x3f0c, uint(start, 8)),
    localItem(0x3f0d, uint(count, 8)),
    localItem(0x3f05, uint(unitSize, 4)),
    localItem(0x3f06, uint(INDEX_SID, 4)),
    localItem(0x3f07, uint(BODY_SID, 4)),
    localItem(0x3f08, uint(0, 1)),
    localItem(0x3f0e, uint(0, 1)),
  ];
  return klv('060e2b34.02530101.0d010201.01100100', Buffer.concat([...items, ...rest]));
}

export function constantIndex(plan: TrackPlan, rate: Rate, duration: number, unitSize: number): Buffer {
  return segment(plan, rate, 0, duration, unitSize, []);
}

/** `offsets` are in the essence stream, and the first is that of edit unit `start`. */
export function variableIndex(
  plan: TrackPlan,
  rate: Rate,
  start: number,
  offsets: number[],
  entry = (_: number) => [0, 0, RANDOM_ACCESS],
): Buffer {
  const step = plan.indexEvery ?? 5000;
  const segments: Buffer[] = [];
  for (let first = 0; first < offsets.length; first += step) {
    const part = offsets.slice(first, first + step);
    const entries = Buffer.alloc(part.length * ENTRY_SIZE);
    part.forEach((offset, i) => {
      entries.set(entry(start + first + i), i * ENTRY_SIZE);
      entries.writeUIntBE(offset, i * ENTRY_SIZE + 5, 6);
    });
    const arrays = [
      localItem(0x3f09, batch([Buffer.alloc(6)], 6)),
      localItem(0x3f0a, Buffer.concat([uint(part.length, 4), uint(ENTRY_SIZE, 4), entries])),
    ];
    segments.push(segment(plan, rate, start + first, part.length, 0, arrays));
  }
  return Buffer.concat(segments);
}

// Every change of one structural field that can be made to a track file.
import { PACK_FIELDS } from '../support/builder/mxf/editor.js';
import type { TrackEditor } from '../support/builder/vitest.js';

export interface Change {
  /** `<where>.<field> <how>` */
  name: string;
  /** Before and after the file's pointers are made true. */
  change?: (track: TrackEditor) => unknown;
  spoil?: (track: TrackEditor) => unknown;
}

function plusOne(bytes) {
  const sum = BigInt.asUintN(8 * bytes.length, BigInt(`0x${bytes.toString('hex')}`) + 1n);
  return Buffer.from(sum.toString(16).padStart(2 * bytes.length, '0'), 'hex');
}

const IN_PLACE = {
  zero: (bytes) => Buffer.alloc(bytes.length),
  ones: (bytes) => Buffer.alloc(bytes.length, 0xff),
  next: plusOne,
};
const RESIZED = { removed: () => null, short: (bytes) => bytes.subarray(0, -1) };
/** Byte 8 is the registry version, which says nothing. Bytes 1 to 4 are how a key is known at all. */
const KEY_BYTES = [5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16];

function* fieldChanges(name, index, start, width) {
  for (const [how, other] of Object.entries(IN_PLACE)) {
    const spoil = ({ packets }) =>
      packets[index].value.set(other(packets[index].value.subarray(start, start + width)), start);
    yield { name: `${name} ${how}`, spoil };
  }
}

function* keyChanges(name, indexes) {
  for (const byte of KEY_BYTES) {
    const spoil = ({ packets }) => {
      for (const index of indexes) packets[index].key[byte - 1] ^= 0x20;
    };
    yield { name: `${name}.key byte ${byte}`, spoil };
  }
}

function* itemChanges(name, index, track) {
  for (const [item, bytes] of track.itemsOf(track.packets[index])) {
    for (const [how, other] of Object.entries({ ...IN_PLACE, ...RESIZED })) {
      yield { name: `${name}.${item} ${how}`, change: (each) => each.setItem(each.packets[index], item, other(bytes)) };
    }
    yield { name: `${name}.${item} retagged`, change: (each) => each.retag(item) };
  }
}

function* entryChanges(index, track) {
  const entries = track.itemsOf(track.packets[index]).get('IndexEntryArray');
  const count = entries?.readUInt32BE() ?? 0;
  const fields = { TemporalOffset: [0, 1], KeyFrameOffset: [1, 1], Flags: [2, 1], StreamOffset: [3, 8] };
  for (const entry of new Set([0, 1, 6, count - 1].filter((each) => each >= 0 && each < count))) {
    const start = entries.byteOffset - track.packets[index].value.byteOffset + 8 + 11 * entry;
    for (const [field, [at, width]] of Object.entries(fields))
      yield* fieldChanges(`entry ${entry}.${field}`, index, start + at, width);
  }
}

function* tripletChanges(index) {
  const items = 'ContextID PlaintextOffset SourceKey SourceLength EncryptedValue TrackFileID SequenceNumber MIC'.split(
    ' ',
  );
  for (const [place, item] of items.entries()) {
    for (const [how, other] of Object.entries({ ...IN_PLACE, empty: () => Buffer.alloc(0) })) {
      const change = (track) =>
        track.editTriplet(track.packets[index], (values) => values.with(place, other(values[place])));
      yield { name: `triplet.${item} ${how}`, change };
    }
  }
}

/** The sets of a track are named after its package and its kind: `SourcePackage essence Sequence`. */
function namesOf(track) {
  let [owner, tracks] = ['', 0];
  const hasTimecode = track.set('Timecode') !== undefined;
  return track.packets.map((packet) => {
    const name = track.nameOf(packet);
    if (name.endsWith('Package')) [owner, tracks] = [name, 0];
    if (name.endsWith('Track')) tracks++;
    if (packet.role === 'pack')
      return `${['header', 'body', 'footer'][packet.key[13] - 2]}${packet.key[14] === 0x11 ? ' stream' : ''} pack`;
    if (!/Track$|Sequence|SourceClip|Timecode|Marker/.test(name)) return name;
    return `${owner} ${['timecode', 'essence', 'descriptive'][tracks - (hasTimecode ? 1 : 0)]} ${name}`;
  });
}

export function* changesOf(track: TrackEditor): Generator<Change> {
  const names = namesOf(track);
  const frames = track.packets.flatMap(({ role }, index) => (role === 'frame' ? index : []));
  yield* keyChanges('every frame', frames);
  for (const [index, { role, value, key }] of track.packets.entries()) {
    const name = names[index];
    if (role === 'fill' || (role === 'frame' && ![frames[0], frames[5]].includes(index))) continue;
    yield* keyChanges(name, [index]);
    if (role !== 'pack') yield { name: `${name}.all removed`, change: (each) => each.remove(each.packets[index]) };
    if (role === 'set' || role === 'index') yield* itemChanges(name, index, track);
    if (role === 'index') yield* entryChanges(index, track);
    if (role === 'frame' || role === 'resource') {
      yield {
        name: `${name}.all emptied`,
        change: (each) => Object.assign(each.packets[index], { value: Buffer.alloc(0) }),
      };
      if (key[4] === 2) yield* tripletChanges(index);
    }
    const fields = {
      pack: PACK_FIELDS,
      primer: { count: [0, 4], entrySize: [4, 4] },
      rip: {
        secondBodySID: [12, 4],
        secondOffset: [16, 8],
        lastOffset: [value.length - 12, 8],
        length: [value.length - 4, 4],
      },
    };
    for (const [field, [start, width]] of Object.entries(fields[role] ?? {}))
      yield* fieldChanges(`${name}.${field}`, index, start, width);
  }
}

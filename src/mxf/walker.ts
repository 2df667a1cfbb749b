// An MXF file is a chain of KLV packets (ST 377-1 6):
//
//   header partition pack, primer pack, metadata sets    what the file claims to hold
//   body partition pack, essence elements                the frames; in a DCP, one packet each
//   footer partition pack, index table segments          where each frame starts
//   random index pack                                    where each partition starts
//
// The walker records where each part really is. `buildFacts` then compares the claims with that.

import type { Label } from '../../klv/label.js';
import type { KlvAction, KlvFault, KlvHandler, KlvPacket } from '../../klv/parser.js';
import { LimitError, tooMany } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { formatNumber } from '../base/words.js';
import type { Analyser, AnalyserOptions, Frame, FrameListener } from './analyser.js';
import { buildFacts, type WalkState } from './build-facts.js';
import { asBuffer } from './bytes.js';
import type { ChainBreak } from './chain.js';
import { PacketChecker } from './checks/packets.js';
import { EssenceStream, KeyCounter } from './essence-stream.js';
import type { MxfFacts } from './facts.js';
import { HeaderCopies } from './header-copies.js';
import { type IndexRun, IndexTable, readIndexSegment, toIndexRuns } from './index-table.js';
import { classifyKey, type PacketKind } from './keys.js';
import { Layout } from './layout.js';
import { PARTITION_PACK_LENGTH, readPartitionPack, readRandomIndexPack } from './partition.js';
import { isOpAtom } from './pattern.js';
import type { Track } from './track.js';
import { measureWrapping } from './wrapping.js';

export interface WalkOptions extends Pick<AnalyserOptions, 'plan' | 'takeStill'> {
  /** Stop at the first element of each partition, for a reader that goes on at the next. */
  quick?: boolean;
  /** Keep the whole header metadata. */
  metadata?: boolean;
  /** Content keys as hex, by key Id. */
  keys?: ReadonlyMap<string, string>;
  analysers?: Analyser[];
  /** Is called for each packet, with its edit unit as counted so far. */
  onPacket?: (packet: KlvPacket, kind: PacketKind, editUnit: number | undefined) => void;
}

const MAX_PARTITION_PACK_BYTES = 64 * 1024;
/** After this many breaks in the chain, more would tell the user nothing, so the rest is only hashed. */
const MAX_BREAKS = 10_000;
/** Each new key costs far more than a repeated one, and no real file has this many. */
const MAX_KEYS = 200_000;

/** Follows the packets of an MXF file, as a `KlvParser` gives them, and gathers its facts. */
export class MxfWalker implements KlvHandler {
  readonly #options: WalkOptions;
  readonly #walk: WalkState;
  readonly #kinds = new Map<Label, PacketKind>();
  #lastKey: Label = '';
  #kind: PacketKind = 'invalid';
  #nonEssenceCount = 0;

  #break: ChainBreak | undefined;
  #overrun: KlvPacket | undefined;
  /** A file offset plus this is an offset in the essence stream. Undefined until the partition's first element. */
  #streamShift: number | undefined;
  #inGenericStream = false;
  /** The frame that is passing, and the listeners that want it. */
  #frame: Frame | undefined;
  readonly #listening: FrameListener[] = [];
  /** A quick walk keeps these for `peek`. */
  #firstFrame: Frame | undefined;
  readonly #resources: Frame[] = [];

  constructor(size: number, options: WalkOptions = {}) {
    this.#options = options;
    this.#walk = {
      size,
      quick: options.quick ?? false,
      layout: new Layout(),
      headers: new HeaderCopies(options.metadata ?? false),
      index: new IndexTable(),
      essence: new EssenceStream(),
      essenceKeys: new KeyCounter(),
      listeners: new Map(),
      streams: new Map(),
      breaks: [],
      packets: new PacketChecker(),
    };
  }

  get layout(): Layout {
    return this.#walk.layout;
  }

  /** Whether the chain is broken, and has not been found again. */
  get isChainBroken(): boolean {
    return this.#break !== undefined;
  }

  packet(packet: KlvPacket): KlvAction {
    const kind = this.#classify(packet.key);
    const walk = this.#walk;
    if (packet.valueOffset + packet.length > walk.size || !this.#isPlausible(packet, kind)) {
      if (!this.#break && kind !== 'invalid' && packet.valueOffset + packet.length > walk.size) this.#overrun = packet;
      return 'reject';
    }
    if (walk.breaks.length > MAX_BREAKS) return 'stop';
    walk.packets.checkLength(packet, kind);
    if ((kind === 'essence' || kind === 'triplet' || kind === 'system-item') && !this.#inGenericStream) {
      return this.#onElement(packet, kind);
    }
    if (++this.#nonEssenceCount > 2 * LIMITS.editUnits)
      throw tooMany(2 * LIMITS.editUnits, 'packets that are not essence');
    if (this.#break) this.#break.resumed = { offset: packet.offset, atPartition: kind === 'partition' };
    this.#break = undefined;
    this.#options.onPacket?.(packet, kind, undefined);
    return kind === 'fill' ? 'skip' : this.#onStructure(packet, kind);
  }

  data(bytes: Uint8Array, start: number, end: number): void {
    const isSealed = this.#frame?.encrypted;
    for (const listener of this.#listening) if (!(isSealed && listener.isPlain)) listener.data(bytes, start, end);
  }

  readonly #onPlain = (bytes: Uint8Array, start: number, end: number): void => {
    for (const listener of this.#listening) if (listener.isPlain) listener.data(bytes, start, end);
  };

  end(packet: KlvPacket, collected?: Uint8Array): void {
    while (this.#listening.length > 0) this.#listening.shift()?.end();
    if (this.#frame) this.#noteSource(this.#frame);
    this.#frame = undefined;
    if (!collected) return;
    const { layout, headers, index } = this.#walk;
    const value = asBuffer(collected);
    if (this.#kind === 'partition') {
      const pack = readPartitionPack(packet, value);
      layout.addPartition(pack);
      this.#streamShift = undefined;
      this.#inGenericStream = pack.kind === 'generic-stream';
    } else if (this.#kind === 'random-index') layout.randomIndex = readRandomIndexPack(packet, value);
    else if (this.#kind === 'index') {
      const segment = readIndexSegment(packet, value, layout.current?.pack.offset ?? 0, headers.primer);
      const message = `The index table segment at byte ${formatNumber(packet.offset)} cannot be parsed.`;
      if (segment) index.add(segment);
      else this.#walk.indexFault ??= { kind: 'index', message, offset: packet.offset };
    } else headers.add(packet, value);
  }

  fault(fault: KlvFault): void {
    const { essence, headers, layout, breaks } = this.#walk;
    const pack = layout.current?.pack;
    const inMetadata = headers.reading && pack !== undefined && fault.offset < pack.end + pack.headerByteCount;
    headers.end(!inMetadata);
    const inEssence = !inMetadata && !this.#inGenericStream && (pack?.bodySid ?? 0) !== 0;
    const overrun = this.#overrun;
    this.#overrun = undefined;
    this.#break = { fault, overrun };
    breaks.push(this.#break);
    if (!inEssence) return;
    const track = headers.best?.track;
    if (track && overrun && !essence.started)
      track.wrapping = measureWrapping(track, overrun, classifyKey(overrun.key), layout);
    if (track?.wrapping !== 'clip') this.#break.editUnit = essence.nextEditUnit;
    else if (overrun) this.#break.editUnit = essence.editUnitInClip(this.#walk.size - overrun.valueOffset, track);
    // The lost packet may be the partition's first, and the stream offsets of the others count from it.
    this.#streamShift ??= layout.startEssence(fault.offset, true) - fault.offset;
    if (essence.isAtBoundary) this.#break.streamOffset = fault.offset + this.#streamShift;
  }

  resumes({ key }: KlvPacket): boolean {
    const kind = this.#classify(key);
    const { essence, headers, layout } = this.#walk;
    if (kind !== 'essence' && kind !== 'triplet' && kind !== 'system-item') {
      return kind === 'partition' || (layout.current !== undefined && (kind === 'index' || kind === 'random-index'));
    }
    if (essence.started) return essence.continuesWith(key);
    return kind === 'triplet' || !headers.best?.track?.keyId;
  }

  /** The index of the essence, as far as it has been met. */
  indexRuns(): IndexRun[] {
    return toIndexRuns(this.#walk.index.segmentsOf(this.#walk.headers.best?.track?.bodySid));
  }

  /** After a quick walk: lets the listeners look into the first frame and the resources. `read` takes file offsets. */
  async peek(read: (offset: number, length: number) => Promise<Buffer>): Promise<void> {
    for (const frame of [this.#firstFrame ?? [], this.#resources].flat()) {
      for (const listener of this.#walk.listeners.values())
        await listener.peek?.(frame, (at, length) => read(frame.packet.valueOffset + at, length));
    }
    if (this.#firstFrame) this.#noteSource(this.#firstFrame);
  }

  /** Those that have started. */
  get listeners(): Iterable<FrameListener> {
    return this.#walk.listeners.values();
  }

  /** Call after the parser has finished. */
  finish(): MxfFacts {
    this.#walk.headers.end();
    return buildFacts(this.#walk, this.indexRuns(), this.#options.analysers ?? []);
  }

  #classify(key: Label): PacketKind {
    if (key === this.#lastKey) return this.#kind;
    this.#lastKey = key;
    const known = this.#kinds.get(key);
    this.#kind = known ?? classifyKey(key);
    if (!known && this.#kinds.set(key, this.#kind).size > MAX_KEYS) throw tooMany(MAX_KEYS, 'different keys');
    return this.#kind;
  }

  #isPlausible({ length }: KlvPacket, kind: PacketKind): boolean {
    if (kind === 'partition') return length >= PARTITION_PACK_LENGTH && length <= MAX_PARTITION_PACK_BYTES;
    // No packet can come before the first partition pack, or after the random index pack.
    const { layout } = this.#walk;
    return kind !== 'invalid' && !layout.randomIndex && (layout.partitions.length > 0 || this.#walk.breaks.length > 0);
  }

  #onStructure(packet: KlvPacket, kind: PacketKind): KlvAction {
    const { layout, headers, packets } = this.#walk;
    const pack = layout.current?.pack;
    packets.checkKey(packet, kind);
    if (kind !== 'other') headers.end();
    if (kind === 'primer' && pack) headers.begin(pack);
    layout.note(packet, headers.reading ? 'header' : kind === 'index' ? 'index' : undefined);
    if (headers.reading) return headers.wants(packet) ? 'collect' : 'skip';
    if (kind === 'partition' || kind === 'index' || kind === 'random-index') {
      if (packet.length <= LIMITS.headerMetadataBytes) return 'collect';
      throw new LimitError(`the index at byte ${formatNumber(packet.offset)} is larger than 64 MiB`);
    }
    return this.#inGenericStream && pack ? this.#onResource(packet, kind === 'triplet', pack.bodySid) : 'skip';
  }

  #onResource(packet: KlvPacket, encrypted: boolean, streamId: number): KlvAction {
    const { streams, quick } = this.#walk;
    const known = streams.get(streamId);
    if (known) {
      known.packets++;
      return 'skip';
    }
    const { key, length: size, offset } = packet;
    streams.set(streamId, { streamId, size, packets: 1, encrypted, key: encrypted ? undefined : key, offset });
    const frame: Frame = { packet, encrypted, editUnit: undefined, role: 'resource' };
    const track = this.#walk.headers.best?.track;
    // A font may come before the document.
    if (track?.timedText) this.#startListeners(track);
    if (!quick) return this.#offer(frame);
    this.#resources.push(frame);
    return 'skip';
  }

  #onElement(packet: KlvPacket, kind: PacketKind): KlvAction {
    const walk = this.#walk;
    const { essence } = walk;
    if (this.#streamShift === undefined || !essence.started) this.#onFirstInPartition(packet, kind);
    const streamOffset = packet.offset + (this.#streamShift ?? 0);
    if (this.#break?.editUnit !== undefined) essence.addLostPacket();
    const editUnit = essence.add(packet, kind, streamOffset);
    if (this.#break) {
      this.#break.resumed = { offset: packet.offset, editUnit, streamOffset };
      this.#break = undefined;
      for (const listener of walk.listeners.values()) listener.onFramesLost?.();
    }
    if (kind === 'essence') walk.essenceKeys.add(packet.key, editUnit ?? 0, packet.offset);
    this.#options.onPacket?.(packet, kind, editUnit);
    if (kind === 'system-item') return walk.quick ? 'stop' : 'skip';
    const role = essence.lastWasMain ? 'main' : 'other';
    const frame: Frame = { packet, encrypted: kind === 'triplet', editUnit, role };
    if (!walk.quick) return this.#offer(frame);
    if (streamOffset === 0) this.#firstFrame ??= frame;
    return 'stop';
  }

  #offer(frame: Frame): KlvAction {
    for (const listener of this.#walk.listeners.values()) if (listener.begin(frame)) this.#listening.push(listener);
    if (this.#listening.length === 0) return 'skip';
    this.#frame = frame;
    if (frame.encrypted) frame.onPlain = this.#onPlain;
    return 'stream';
  }

  /** Records the plain packet that a listener found inside a triplet. */
  #noteSource({ packet, editUnit, role, sourceKey, sourceLength }: Frame): void {
    if (sourceKey === undefined) return;
    const { essenceKeys, streams, layout } = this.#walk;
    if (role !== 'resource') essenceKeys.add(sourceKey, editUnit ?? 0, packet.offset);
    else Object.assign(streams.get(layout.current?.pack.bodySid ?? 0) ?? {}, { key: sourceKey, size: sourceLength });
  }

  #onFirstInPartition(packet: KlvPacket, kind: PacketKind): void {
    const walk = this.#walk;
    walk.headers.end();
    walk.layout.note(packet);
    this.#streamShift ??= walk.layout.startEssence(packet.offset, walk.breaks.length > 0) - packet.offset;
    if (walk.essence.started) return;
    const track = walk.headers.best?.track;
    if (track) {
      walk.declaredWrapping = track.wrapping;
      track.wrapping = measureWrapping(track, packet, kind, walk.layout);
    }
    walk.essence.start(track, packet.key, kind, isOpAtom(walk.layout.header?.operationalPattern ?? ''));
    if (track) this.#startListeners(track);
  }

  #startListeners(track: Track): void {
    const walk = this.#walk;
    if (walk.listeners.size > 0) return;
    const { analysers = [], keys, plan, takeStill } = this.#options;
    const key = track.keyId && !walk.quick ? keys?.get(track.keyId) : undefined;
    for (const analyser of analysers) {
      const listener = analyser.start(track, { quick: walk.quick, key, plan, takeStill });
      if (listener) walk.listeners.set(analyser, listener);
    }
  }
}

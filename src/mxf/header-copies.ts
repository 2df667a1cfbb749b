import type { KlvPacket } from '../../klv/parser.js';
import type { PartitionSummary } from '../api/track.js';
import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { IRREGULAR, type MxfFault } from './facts.js';
import { readHeaderMetadata } from './metadata/index.js';
import type { Primer } from './metadata/primer.js';
import type { HeaderFacts } from './track.js';

/** What holding a packet costs however short it is, so that millions of empty ones meet the limit too. */
const MIN_PACKET_COST = 256;

/** What a player acts on. The last program to change a file may name itself in the footer alone. */
function essentials({ track, containerDuration, sampleRate, faults }: HeaderFacts): string {
  return JSON.stringify([
    { ...track, writer: undefined, wrapping: undefined },
    containerDuration,
    sampleRate,
    faults.length,
  ]);
}

function contradictionOf(first: HeaderFacts, copy: HeaderFacts, { offset }: PartitionSummary): MxfFault | undefined {
  const [damage] = copy.faults;
  const added = copy.violations.find(({ message }) => first.violations.every((each) => each.message !== message));
  const why = (damage ?? added)?.message;
  if (!why && essentials(first) === essentials(copy)) return undefined;
  const message = `The footer's copy of the header metadata does not agree with the first.${why ? ` ${why}` : ''}`;
  return { ...IRREGULAR, message, offset };
}

/** Gathers the copies of a file's header metadata, and keeps the one to believe. */
export class HeaderCopies {
  best: HeaderFacts | undefined;
  fault: MxfFault | undefined;
  /** That of `best`. */
  primer: Primer | undefined;
  /** How the footer's copy differs from a final one before it. Some readers believe the one, and some the other. */
  contradiction: MxfFault | undefined;
  #faultStands = false;
  readonly #tree: boolean;
  /** Whether `best` is from a closed, complete partition, which no later copy may contradict. */
  #final = false;
  #copy:
    | { partition: PartitionSummary; packets: { key: string; offset: number; value: Uint8Array }[]; bytes: number }
    | undefined;

  constructor(tree: boolean) {
    this.#tree = tree;
  }

  /** Whether a primer has been met, and nothing yet that ends header metadata. */
  get reading(): boolean {
    return this.#copy !== undefined;
  }

  begin(partition: PartitionSummary): void {
    this.#copy = { partition, packets: [], bytes: 0 };
  }

  /** Whether a packet of the current copy should be gathered. */
  wants(packet: KlvPacket): boolean {
    if (!this.#copy) return false;
    this.#copy.bytes += Math.max(MIN_PACKET_COST, packet.length);
    if (this.#copy.bytes > LIMITS.headerMetadataBytes) {
      throw new LimitError('its header metadata is larger than 64 MiB');
    }
    return !this.#final || this.#copy.partition.kind === 'footer';
  }

  add({ key, offset }: KlvPacket, value: Uint8Array): void {
    this.#copy?.packets.push({ key, offset, value });
  }

  /** `whole` is false when a break cut the copy short: that break is then its only fault. */
  end(whole = true): void {
    const copy = this.#copy;
    this.#copy = undefined;
    if (!copy || (this.#final && (copy.packets.length === 0 || !whole))) return;
    const { primer, ...facts } = readHeaderMetadata(copy.packets, { tree: this.#tree && !this.#final });
    if (this.#final && this.best) {
      this.contradiction = contradictionOf(this.best, facts, copy.partition);
      return;
    }
    const final = copy.partition.closed && copy.partition.complete;
    // An open or incomplete copy may rightly lack things, so its fault stands only until a later copy is read.
    if (!this.#faultStands) {
      this.fault = whole && facts.faults[0] ? { kind: 'malformed', ...facts.faults[0] } : undefined;
      this.#faultStands = final && this.fault !== undefined;
    }
    if (facts.track || !this.best?.track) {
      // A copy that is not final may leave values open, and is reported as that.
      this.best = { ...facts, violations: facts.violations.filter(({ kind }) => final || kind !== 'form') };
      this.primer = primer;
    }
    this.#final = final && whole && facts.track !== undefined;
  }
}

import type { KlvPacket } from '../../klv/parser.js';
import { LimitError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { MxfFault, Partition } from './facts.js';
import { readHeaderMetadata } from './metadata/index.js';
import type { HeaderFacts } from './track.js';

/** What holding a packet costs however short it is, so that millions of empty ones meet the limit too. */
const LEAST_COST = 256;

/** Gathers the copies of a file's header metadata, and keeps the one to believe. */
export class HeaderCopies {
  best: HeaderFacts | undefined;
  fault: MxfFault | undefined;
  #faultStands = false;
  readonly #tree: boolean;
  /** Whether `best` is from a closed, complete partition, which no later copy may contradict. */
  #final = false;
  #copy:
    | { partition: Partition; packets: { key: string; offset: number; value: Uint8Array }[]; bytes: number }
    | undefined;

  constructor(tree: boolean) {
    this.#tree = tree;
  }

  /** Whether a primer has been met, and nothing yet that ends header metadata. */
  get reading(): boolean {
    return this.#copy !== undefined;
  }

  begin(partition: Partition): void {
    this.#copy = { partition, packets: [], bytes: 0 };
  }

  /** Whether a packet of the current copy should be gathered. */
  wants(packet: KlvPacket): boolean {
    if (!this.#copy) return false;
    this.#copy.bytes += Math.max(LEAST_COST, packet.length);
    if (this.#copy.bytes > LIMITS.headerMetadataBytes) {
      throw new LimitError('its header metadata is larger than 64 MiB');
    }
    return !this.#final;
  }

  add({ key, offset }: KlvPacket, value: Uint8Array): void {
    this.#copy?.packets.push({ key, offset, value });
  }

  /** `whole` is false when a break cut the copy short: that break is then its only fault. */
  end(whole = true): void {
    const copy = this.#copy;
    this.#copy = undefined;
    if (!copy || this.#final) return;
    const facts = readHeaderMetadata(copy.packets, { tree: this.#tree });
    const final = copy.partition.closed && copy.partition.complete;
    // An open or incomplete copy may rightly lack things, so its fault stands only until a later copy is read.
    if (!this.#faultStands) {
      this.fault = whole && facts.faults[0] ? { kind: 'malformed', ...facts.faults[0] } : undefined;
      this.#faultStands = final && this.fault !== undefined;
    }
    if (facts.track || !this.best?.track) this.best = facts;
    this.#final = final && whole && facts.track !== undefined;
  }
}

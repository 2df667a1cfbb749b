import type { KlvPacket } from '../../klv/parser.js';
import type { PartitionSummary } from '../api/track.js';
import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { IRREGULAR, type MxfFault } from './facts.js';
import { readHeaderMetadata } from './metadata/index.js';
import type { MetadataPacket } from './metadata/parse.js';
import type { PrimerPack } from './metadata/primer.js';
import type { HeaderFacts } from './track.js';

/** Each packet counts as at least this many bytes, so that millions of empty ones reach the limit too. */
const MIN_PACKET_COST = 256;

/** The values that a player acts on. The writer is left out, as a later program may name itself in the footer alone. */
function summarizePlayback({ track, containerDuration, sampleRate, faults }: HeaderFacts): string {
  const played = { ...track, writer: undefined, wrapping: undefined };
  return JSON.stringify([played, containerDuration, sampleRate, faults.length]);
}

function findContradiction(first: HeaderFacts, copy: HeaderFacts, { offset }: PartitionSummary): MxfFault | undefined {
  const [damage] = copy.faults;
  const added = copy.violations.find(({ message }) => first.violations.every((each) => each.message !== message));
  const why = (damage ?? added)?.message;
  if (!why && summarizePlayback(first) === summarizePlayback(copy)) return undefined;
  const message = `The footer's copy of the header metadata does not agree with the first.${why ? ` ${why}` : ''}`;
  return { ...IRREGULAR, message, offset };
}

/** Gathers the copies of a file's header metadata, and keeps the one that a player would use. */
export class HeaderCopies {
  best: HeaderFacts | undefined;
  fault: MxfFault | undefined;
  /** The primer pack of `best`. */
  primer: PrimerPack | undefined;
  /** How the footer's copy differs from a final one before it. Some readers believe the one, and some the other. */
  contradiction: MxfFault | undefined;
  #isFaultFinal = false;
  readonly #keepsTree: boolean;
  /** Whether `best` is from a closed, complete partition, which no later copy may contradict. */
  #isFinal = false;
  #copy: { partition: PartitionSummary; packets: MetadataPacket[]; bytes: number } | undefined;

  constructor(tree: boolean) {
    this.#keepsTree = tree;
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
    return !this.#isFinal || this.#copy.partition.kind === 'footer';
  }

  add({ key, offset }: KlvPacket, value: Uint8Array): void {
    this.#copy?.packets.push({ key, offset, value });
  }

  /** `whole` is false when a break cut the copy short: that break is then its only fault. */
  end(whole = true): void {
    const copy = this.#copy;
    this.#copy = undefined;
    if (!copy || (this.#isFinal && (copy.packets.length === 0 || !whole))) return;
    const { primer, ...facts } = readHeaderMetadata(copy.packets, { tree: this.#keepsTree && !this.#isFinal });
    if (this.#isFinal && this.best) {
      this.contradiction = findContradiction(this.best, facts, copy.partition);
      return;
    }
    const final = copy.partition.closed && copy.partition.complete;
    // An open or incomplete copy may rightly lack things, so its fault stands only until a later copy is read.
    if (!this.#isFaultFinal) {
      this.fault = whole && facts.faults[0] ? { kind: 'malformed', ...facts.faults[0] } : undefined;
      this.#isFaultFinal = final && this.fault !== undefined;
    }
    if (facts.track || !this.best?.track) {
      // A copy that is not final may leave values open, and is reported as that.
      this.best = { ...facts, violations: facts.violations.filter(({ kind }) => final || kind !== 'form') };
      this.primer = primer;
    }
    this.#isFinal = final && whole && facts.track !== undefined;
  }
}

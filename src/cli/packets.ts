// The packet list of `inspect --klv`, which goes ahead of the report.
import { writeSync } from 'node:fs';
import type { InspectedPacket } from '../api/options.js';
import { toJson } from '../report/json.js';
import { formatPacket, PACKET_HEADING } from '../report/text/packets.js';
import { toWriteError } from './console.js';

const BATCH_CHARACTERS = 64 * 1024;
const BATCH_MS = 100;
const STDOUT = 1;

/** Blocks until the reader has taken it all. The packet callback cannot wait, so a queue would grow without limit. */
export function printNow(data: Buffer): void {
  for (let done = 0; done < data.length; ) {
    try {
      done += writeSync(STDOUT, data, done);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw toWriteError(error);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** In JSON the list is the first member of the report's own object, so that the whole is one document. */
export class PacketList {
  #count = 0;
  #batch = '';
  #sentAt = 0;

  constructor(
    readonly format: 'text' | 'json',
    readonly width: number,
    readonly send: (data: Buffer) => void,
  ) {}

  add(packet: InspectedPacket): void {
    const isFirst = this.#count++ === 0;
    if (this.format === 'json') this.#batch += `${isFirst ? '{\n  "packets": [' : ','}\n    ${toJson(packet)}`;
    else this.#batch += (isFirst ? PACKET_HEADING : '') + formatPacket(packet, this.width);
    if (this.#batch.length >= BATCH_CHARACTERS || performance.now() - this.#sentAt >= BATCH_MS) this.flush();
  }

  flush(): void {
    const data = Buffer.from(this.#batch);
    [this.#batch, this.#sentAt] = ['', performance.now()];
    this.send(data);
  }

  /** What follows the list, given the report as it would be alone. */
  finish(report: string | Uint8Array): Buffer {
    const rest = Buffer.from(report);
    if (this.format === 'text') return this.#count === 0 ? rest : Buffer.concat([Buffer.from('\n'), rest]);
    return Buffer.concat([Buffer.from(this.#count === 0 ? '{\n  "packets": [],' : '\n  ],'), rest.subarray(1)]);
  }
}

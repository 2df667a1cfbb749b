// The outer layer of a fingerprint. Its format is a promise for good: see docs/fingerprint.md.
import { deflate, hash, inflate } from '#platform';
import { ReelcheckError } from '../base/errors.js';

const NAME = Buffer.from('reelcheck fingerprint');
/** As in PNG, the last four bytes show a transfer in text mode. */
const SIGNATURE = Buffer.concat([NAME, Buffer.from('\r\n\x1a\n')]);
const VERSION = 1;
const HEAD = SIGNATURE.length + 12;
const CHECKSUM = 32;

const MIB = 1024 * 1024;
export const MAX_FINGERPRINT_BYTES = 1024 * MIB;
const MAX_SECTION_BYTES = 256 * MIB;

export interface Sections {
  manifest: Buffer;
  body: Buffer;
  digests: Buffer;
}

/** Thrown while reading, with what is wrong as the end of a sentence. */
export class Damaged extends Error {}

/** What a section of this size may inflate to, so that a small file cannot ask for much memory. */
function allowance(deflated: number): number {
  return Math.min(MAX_SECTION_BYTES, 8 * MIB + 16 * deflated);
}

/** A few wrong bytes still mark it as one, to be refused as damaged and not compared as any other file. */
export function looksLikeFingerprint(head: Buffer): boolean {
  const same = NAME.filter((byte, i) => head[i] === byte).length;
  const cut = head.length > 0 && same === head.length;
  return (
    cut ||
    (same >= NAME.length - 4 && head.subarray(NAME.length, HEAD).some((byte) => byte === 0x1a || byte === 0)) ||
    (same === NAME.length && head.length < HEAD)
  );
}

function deflated(bytes: Buffer): Buffer {
  const small = deflate(bytes);
  return bytes.length <= allowance(small.length) ? small : deflate(bytes, 0);
}

function inflated(bytes: Buffer): Buffer {
  try {
    return inflate(bytes, allowance(bytes.length));
  } catch (error) {
    throw new Damaged(
      error instanceof RangeError ? 'a part of it unpacks to more than it may' : 'a part of it cannot be unpacked',
    );
  }
}

export function encode({ manifest, body, digests }: Sections): Buffer {
  const parts = [deflated(manifest), deflated(body)];
  const head = Buffer.concat([SIGNATURE], HEAD);
  for (const [i, value] of [VERSION, ...parts.map(({ length }) => length)].entries()) {
    head.writeUInt32BE(value, SIGNATURE.length + 4 * i);
  }
  const content = Buffer.concat([head, ...parts, digests]);
  if (Math.max(manifest.length, body.length) > MAX_SECTION_BYTES || content.length + CHECKSUM > MAX_FINGERPRINT_BYTES) {
    throw new ReelcheckError('No fingerprint was written: the package is past the limits of the format.');
  }
  return Buffer.concat([content, hash('sha256', content)]);
}

/** `name` is what the user calls the file. */
export function decode(bytes: Buffer, name: string): Sections {
  if (bytes.length < HEAD + CHECKSUM) throw new Damaged('it is cut short');
  if (!bytes.subarray(0, SIGNATURE.length).equals(SIGNATURE)) {
    throw new Damaged('its first line is wrong, as after a transfer in text mode');
  }
  const [version = 0, manifestLength = 0, bodyLength = 0] = [0, 4, 8].map((at) =>
    bytes.readUInt32BE(SIGNATURE.length + at),
  );
  const content = bytes.subarray(0, -CHECKSUM);
  const sound = hash('sha256', content).equals(bytes.subarray(-CHECKSUM));
  if (version > VERSION) {
    throw new ReelcheckError(
      `${name} is a fingerprint of version ${version}${sound ? '' : ', or a damaged one'}: this reelcheck reads version ${VERSION}, so use a newer one.`,
    );
  }
  if (!sound) throw new Damaged('its checksum is wrong');
  const [bodyAt, digestsAt] = [HEAD + manifestLength, HEAD + manifestLength + bodyLength];
  if (version !== VERSION || digestsAt > content.length) throw new Damaged('its version or lengths are wrong');
  return {
    manifest: inflated(content.subarray(HEAD, bodyAt)),
    body: inflated(content.subarray(bodyAt, digestsAt)),
    digests: content.subarray(digestsAt),
  };
}

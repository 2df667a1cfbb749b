// The outer layer of a fingerprint. Its format may never change: see docs/fingerprint.md.
import { deflate, hash, inflate } from '#platform';
import { ReelcheckError } from '../base/errors.js';

const NAME = Buffer.from('reelcheck fingerprint');
/** As in PNG, a transfer in text mode changes the last four bytes, and so is detected. */
const SIGNATURE = Buffer.concat([NAME, Buffer.from('\r\n\x1a\n')]);
const VERSION = 1;
const HEAD_BYTES = SIGNATURE.length + 12;
const CHECKSUM_BYTES = 32;

const MIB = 1024 * 1024;
export const MAX_FINGERPRINT_BYTES = 1024 * MIB;
const MAX_SECTION_BYTES = 256 * MIB;

export interface FingerprintSections {
  manifest: Buffer;
  body: Buffer;
  digests: Buffer;
}

/** A fingerprint is damaged. The message ends the sentence "The fingerprint is damaged: ...". */
export class DamageError extends Error {}

/** What a section of this size may inflate to, so that a small file cannot ask for much memory. */
function computeInflateLimit(deflatedBytes: number): number {
  return Math.min(MAX_SECTION_BYTES, 8 * MIB + 16 * deflatedBytes);
}

/** Allows a few wrong bytes, so that a damaged fingerprint is refused, and not compared as an ordinary file. */
export function looksLikeFingerprint(head: Buffer): boolean {
  const same = NAME.filter((byte, i) => head[i] === byte).length;
  const isCutShort = head.length > 0 && same === head.length;
  return (
    isCutShort ||
    (same >= NAME.length - 4 && head.subarray(NAME.length, HEAD_BYTES).some((byte) => byte === 0x1a || byte === 0)) ||
    (same === NAME.length && head.length < HEAD_BYTES)
  );
}

function deflateSection(bytes: Buffer): Buffer {
  const deflated = deflate(bytes);
  return bytes.length <= computeInflateLimit(deflated.length) ? deflated : deflate(bytes, 0);
}

function inflateSection(bytes: Buffer): Buffer {
  try {
    return inflate(bytes, computeInflateLimit(bytes.length));
  } catch (error) {
    throw new DamageError(
      error instanceof RangeError ? 'a part of it unpacks to more than it may' : 'a part of it cannot be unpacked',
    );
  }
}

export function encode({ manifest, body, digests }: FingerprintSections): Buffer {
  const parts = [deflateSection(manifest), deflateSection(body)];
  const head = Buffer.concat([SIGNATURE], HEAD_BYTES);
  for (const [i, value] of [VERSION, ...parts.map(({ length }) => length)].entries()) {
    head.writeUInt32BE(value, SIGNATURE.length + 4 * i);
  }
  const content = Buffer.concat([head, ...parts, digests]);
  const largestSection = Math.max(manifest.length, body.length);
  if (largestSection > MAX_SECTION_BYTES || content.length + CHECKSUM_BYTES > MAX_FINGERPRINT_BYTES) {
    throw new ReelcheckError('No fingerprint was written: the package is too large for the format.');
  }
  return Buffer.concat([content, hash('sha256', content)]);
}

/** `name` is what the user calls the file. */
export function decode(bytes: Buffer, name: string): FingerprintSections {
  if (bytes.length < HEAD_BYTES + CHECKSUM_BYTES) throw new DamageError('it is cut short');
  if (!bytes.subarray(0, SIGNATURE.length).equals(SIGNATURE)) {
    throw new DamageError('its first line is wrong, as after a transfer in text mode');
  }
  const readField = (index: number): number => bytes.readUInt32BE(SIGNATURE.length + 4 * index);
  const [version, manifestLength, bodyLength] = [readField(0), readField(1), readField(2)];
  const content = bytes.subarray(0, -CHECKSUM_BYTES);
  const isIntact = hash('sha256', content).equals(bytes.subarray(-CHECKSUM_BYTES));
  if (version > VERSION) {
    throw new ReelcheckError(
      `${name} is a fingerprint of version ${version}${isIntact ? '' : ', or a damaged one'}: this reelcheck reads version ${VERSION}, so use a newer one.`,
    );
  }
  if (!isIntact) throw new DamageError('its checksum is wrong');
  const [bodyAt, digestsAt] = [HEAD_BYTES + manifestLength, HEAD_BYTES + manifestLength + bodyLength];
  if (version !== VERSION || digestsAt > content.length) throw new DamageError('its version or lengths are wrong');
  return {
    manifest: inflateSection(content.subarray(HEAD_BYTES, bodyAt)),
    body: inflateSection(content.subarray(bodyAt, digestsAt)),
    digests: content.subarray(digestsAt),
  };
}

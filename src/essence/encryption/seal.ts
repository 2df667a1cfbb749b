// Decrypted text must not lie in a journal or a queue, so a scan encrypts it again with a key made from the content key.
import { applyAesCtr, createHmac } from '#platform';

const IV_BYTES = 16;

function deriveKey(contentKey: string, purpose: string): Buffer {
  return createHmac('sha256', Buffer.from(contentKey, 'hex')).update(`reelcheck ${purpose}`).digest().subarray(0, 16);
}

/** The IV is made from the text, so the same file gives the same facts, and `unseal` can tell a wrong key. */
function computeIv(plain: Buffer, contentKey: string): Buffer {
  return createHmac('sha256', deriveKey(contentKey, 'seal IV')).update(plain).digest().subarray(0, IV_BYTES);
}

export function seal(plain: Buffer, contentKey: string): Buffer {
  const iv = computeIv(plain, contentKey);
  return Buffer.concat([iv, applyAesCtr(deriveKey(contentKey, 'seal'), iv, plain)]);
}

/** Undefined if it was sealed with another key. */
export function unseal(sealed: Buffer, contentKey: string): Buffer | undefined {
  if (sealed.length < IV_BYTES) return undefined;
  const iv = sealed.subarray(0, IV_BYTES);
  const plain = applyAesCtr(deriveKey(contentKey, 'seal'), iv, sealed.subarray(IV_BYTES));
  return computeIv(plain, contentKey).equals(iv) ? plain : undefined;
}

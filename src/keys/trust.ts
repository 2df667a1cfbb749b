import { parseX509 } from '#platform';
import { ReelcheckError } from '../base/errors.js';
import { decodeText } from './text.js';

/** The certificates of a PEM bundle, or of a DER file, each as PEM. */
export function parseTrust(bytes: Buffer, path: string): string[] {
  const blocks = decodeText(bytes).split('-----BEGIN CERTIFICATE-----').slice(1);
  const encoded =
    blocks.length > 0 ? blocks.map((block) => Buffer.from(block.split('-', 1)[0] ?? '', 'base64')) : [bytes];
  return encoded.map((der, index) => {
    try {
      return parseX509(der).toPem();
    } catch {
      const cause = blocks.length > 0 ? `its certificate ${index + 1} is damaged` : 'it holds no certificate';
      throw new ReelcheckError(`Cannot use the trust file ${path}: ${cause}.`);
    }
  });
}

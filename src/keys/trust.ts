import { X509Certificate } from 'node:crypto';
import { ReelcheckError } from '../base/errors.js';
import { decodeText, readNamedFile } from '../node/keys/read.js';

/** The certificates of a PEM bundle, or of a DER file, each as PEM. */
export async function readTrust(path: string): Promise<string[]> {
  const bytes = await readNamedFile(path, 'trust file');
  const blocks = decodeText(bytes).split('-----BEGIN CERTIFICATE-----').slice(1);
  const encoded =
    blocks.length > 0 ? blocks.map((block) => Buffer.from(block.split('-', 1)[0] ?? '', 'base64')) : [bytes];
  return encoded.map((der, index) => {
    try {
      return new X509Certificate(der).toString();
    } catch {
      const cause = blocks.length > 0 ? `its certificate ${index + 1} is damaged` : 'it holds no certificate';
      throw new ReelcheckError(`Cannot use the trust file ${path}: ${cause}.`);
    }
  });
}

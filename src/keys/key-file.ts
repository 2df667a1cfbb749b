import { ReelcheckError } from '../base/errors.js';
import { decodeText } from './text.js';

export interface ContentKey {
  id: string;
  /** 32 hex digits, in lower case. */
  key: string;
  /** Where it came from, for messages. */
  source: string;
}

const KEY_ID = /^(?:urn:uuid:)?([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/;

/** Reads `<key id> <32 hex digits>` lines. No error quotes the file, since any part of it may be a key. */
export function parseKeyFile(bytes: Buffer, path: string): ContentKey[] {
  const text = decodeText(bytes).toLowerCase();
  if (text.trimStart().startsWith('<')) {
    throw new ReelcheckError(`The keys file ${path} is XML. If it is a KDM, give it with --kdm and --private-key.`);
  }
  const keys = text.split(/\r\n?|\n/).flatMap((line, index) => {
    const fields = line.split('#', 1)[0]?.split(/[\s,;"]+/) ?? [];
    const [id, key, extra] = fields.filter(Boolean);
    if (id === undefined) return [];
    const source = `line ${index + 1} of ${path}`;
    const refuse = (cause: string): ReelcheckError =>
      new ReelcheckError(`Cannot use ${source}: ${cause}. Each line must be "<key id> <32 hex digits>".`);
    const uuid = KEY_ID.exec(id)?.[1];
    if (!uuid) throw refuse('it does not start with a UUID');
    if (key === undefined) throw refuse('it has no key');
    const digits = key.replace(/^0x/, '');
    if (!/^[\da-f]{32}$/.test(digits)) throw refuse('its key is not 32 hex digits');
    if (extra !== undefined) throw refuse('something follows the key');
    return [{ id: `urn:uuid:${uuid}`, key: digits, source }];
  });
  if (keys.length === 0) throw new ReelcheckError(`The keys file ${path} holds no keys.`);
  return keys;
}

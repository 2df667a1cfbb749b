// ST 430-2 certificate chains. The RSA keys are made when they are first needed, and differ from run to run.
import { createHash, createPublicKey, generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { ber, hex } from './bytes.js';

const KEY_USAGES = { digitalSignature: 0x80, keyEncipherment: 0x20, keyCertSign: 0x04, cRLSign: 0x02 };

/** The defaults meet the profile; anything else here is a way to break it. */
export interface CertificateOptions {
  commonName?: string;
  organization?: string;
  /** Null leaves it out. */
  dnQualifier?: string | null;
  /** Version 1 has no extensions. */
  version?: 1 | 3;
  serial?: bigint;
  notBefore?: string;
  notAfter?: string;
  bits?: number;
  exponent?: number;
  hash?: 'sha1' | 'sha256';
  /** The identifier of the algorithm that it claims to be signed with, in hex. */
  algorithm?: string;
  ca?: boolean;
  /** Null leaves it out. */
  pathLength?: number | null;
  keyUsage?: (keyof typeof KEY_USAGES)[];
  omit?: ('basicConstraints' | 'keyUsage' | 'subjectKeyIdentifier' | 'authorityKeyIdentifier')[];
  /** Adds a critical extension that nobody knows. */
  unknownExtension?: boolean;
  /** Adds name constraints, which allow only the host example.org. */
  nameConstraints?: boolean;
  /** Names are UTF8String, not PrintableString. */
  utf8Names?: boolean;
  /** Signed with a key that is not the issuer's. */
  forged?: boolean;
}

export interface Certificate {
  der: Buffer;
  pem: string;
  /** As RFC 2253 writes them. */
  subject: string;
  issuer: string;
  serial: bigint;
  /** SHA-1 of the part that is signed. */
  thumbprint: Buffer;
  privateKey: KeyObject;
  privateKeyPem: string;
}

export interface ChainOptions {
  /** Chains of different names have different keys. */
  name?: string;
  root?: CertificateOptions;
  intermediate?: CertificateOptions;
  leaf?: CertificateOptions;
}

export interface Chain {
  root: Certificate;
  intermediate: Certificate;
  leaf: Certificate;
  /** What a signature carries, leaf first. */
  certificates: Certificate[];
}

const keys = new Map<string, KeyObject>();

function keyFor(name: string, modulusLength = 2048, publicExponent = 65_537): KeyObject {
  const id = `${name}/${modulusLength}/${publicExponent}`;
  const key = keys.get(id) ?? generateKeyPairSync('rsa', { modulusLength, publicExponent }).privateKey;
  keys.set(id, key);
  return key;
}

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(tag), ber(body.length, 1), body]);
}

const sequence = (...parts: Buffer[]): Buffer => der(0x30, ...parts);
const oid = (digits: string): Buffer => der(0x06, hex(digits));
const sha1 = (bytes: Buffer): Buffer => createHash('sha1').update(bytes).digest();
const TRUE = der(0x01, Buffer.of(0xff));

function integer(value: bigint): Buffer {
  const bits = (value < 0n ? ~value : value).toString(2).length;
  const size = Math.floor(bits / 8) + 1;
  const digits = BigInt.asUintN(size * 8, value).toString(16);
  return der(0x02, hex(digits.padStart(size * 2, '0')));
}

function time(date: string): Buffer {
  const digits = new Date(date).toISOString().replace(/[-:T]|\.\d+/g, '');
  return digits < '2050' ? der(0x17, Buffer.from(digits.slice(2))) : der(0x18, Buffer.from(digits));
}

interface Party {
  key: KeyObject;
  keyId: Buffer;
  name: Buffer;
  text: string;
  options: CertificateOptions;
}

function party(keyName: string, options: CertificateOptions): Party {
  const key = keyFor(keyName, options.bits, options.exponent);
  const keyId = sha1(createPublicKey(key).export({ type: 'pkcs1', format: 'der' }));
  const { organization = 'example.org', commonName, dnQualifier = keyId.toString('base64') } = options;
  const attributes = [
    { short: 'O', type: '55040a', value: organization },
    { short: 'OU', type: '55040b', value: 'test.example.org' },
    { short: 'CN', type: '550403', value: commonName ?? '' },
    { short: 'dnQualifier', type: '55042e', value: dnQualifier ?? '' },
  ].filter(({ value }) => value !== '');
  const stringTag = options.utf8Names ? 0x0c : 0x13;
  const name = attributes.map(({ type, value }) => der(0x31, sequence(oid(type), der(stringTag, Buffer.from(value)))));
  const text = attributes.map(({ short, value }) => `${short}=${value.replace(/[,+"\\<>;]/g, '\\$&')}`);
  return { key, keyId, name: sequence(...name), text: text.reverse().join(','), options };
}

function extensions(subject: Party, issuer: Party): Buffer {
  const { ca, pathLength, keyUsage = [], omit = [], unknownExtension } = subject.options;
  const usage = keyUsage.reduce((bits, name) => bits | KEY_USAGES[name], 0);
  const unusedBits = usage === 0 ? 0 : Math.log2(usage & -usage);
  const constraints = [...(ca ? [TRUE] : []), ...(typeof pathLength === 'number' ? [integer(BigInt(pathLength))] : [])];
  const known = {
    basicConstraints: sequence(oid('551d13'), TRUE, der(0x04, sequence(...constraints))),
    keyUsage: sequence(oid('551d0f'), der(0x04, der(0x03, Buffer.of(unusedBits, usage)))),
    subjectKeyIdentifier: sequence(oid('551d0e'), der(0x04, der(0x04, subject.keyId))),
    authorityKeyIdentifier: sequence(oid('551d23'), der(0x04, sequence(der(0x80, issuer.keyId)))),
  };
  const list = Object.entries(known).flatMap(([name, bytes]) => (omit.some((left) => left === name) ? [] : [bytes]));
  // 2.999 is the arc that is set aside for examples.
  if (unknownExtension) list.push(sequence(oid('883701'), TRUE, der(0x04, der(0x05))));
  const allowed = sequence(der(0xa0, sequence(der(0x82, Buffer.from('example.org')))));
  if (subject.options.nameConstraints) list.push(sequence(oid('551d1e'), TRUE, der(0x04, allowed)));
  return der(0xa3, sequence(...list));
}

function issue(subject: Party, issuer: Party): Certificate {
  const { serial = 1n, notBefore = '2025-01-01', notAfter = '2049-01-01', hash = 'sha256', forged } = subject.options;
  const algorithm = sequence(
    oid(subject.options.algorithm ?? `2a864886f70d0101${hash === 'sha1' ? '05' : '0b'}`),
    der(0x05),
  );
  const ifVersion3 = (field: Buffer): Buffer => (subject.options.version === 1 ? Buffer.alloc(0) : field);
  const signed = sequence(
    ifVersion3(der(0xa0, integer(2n))),
    integer(serial),
    algorithm,
    issuer.name,
    sequence(time(notBefore), time(notAfter)),
    subject.name,
    createPublicKey(subject.key).export({ type: 'spki', format: 'der' }),
    ifVersion3(extensions(subject, issuer)),
  );
  const signature = sign(hash, signed, forged ? keyFor('forger') : issuer.key);
  const bytes = sequence(signed, algorithm, der(0x03, Buffer.of(0), signature));
  const lines = bytes.toString('base64').replace(/.{1,64}/g, '$&\n');
  return {
    der: bytes,
    pem: `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`,
    subject: subject.text,
    issuer: issuer.text,
    serial,
    thumbprint: sha1(signed),
    privateKey: subject.key,
    privateKeyPem: subject.key.export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}

export function makeChain(options: ChainOptions = {}): Chain {
  const { name = 'signer' } = options;
  const member = (level: 'root' | 'intermediate' | 'leaf', defaults: CertificateOptions): Party =>
    party(`${name}/${level}`, { ...defaults, ...options[level] });
  const authority: CertificateOptions = { ca: true, keyUsage: ['keyCertSign', 'cRLSign'] };
  const device: CertificateOptions = { keyUsage: ['digitalSignature', 'keyEncipherment'] };
  const top = member('root', { ...authority, commonName: `.${name}.root`, serial: 1n, pathLength: 3 });
  const middle = member('intermediate', { ...authority, commonName: `.${name}.ca`, serial: 2n, pathLength: 2 });
  const bottom = member('leaf', { ...device, commonName: `CS.${name}.leaf`, serial: 3n });
  const [leaf, intermediate, root] = [issue(bottom, middle), issue(middle, top), issue(top, top)];
  return { root, intermediate, leaf, certificates: [leaf, intermediate, root] };
}

// Tells archives from other files, and those that can be read in place from those that cannot.
import { gunzipStart } from '#platform';

/** `refusal` says why an archive cannot be read in place, and what to do. */
export type ArchiveKind = { format: 'zip' | 'tar'; refusal?: undefined } | { format?: undefined; refusal: string };

/** Enough of a file's start to tell its kind. */
export const ARCHIVE_HEAD_BYTES = 512;

export const SPLIT_REFUSAL =
  'it is one part of a split archive; unpack all the parts together with 7-Zip, and check the folder';

const toRefusal = (what: string): ArchiveKind => ({
  refusal: `it is ${what}, and only zip and plain tar files can be read in place; unpack it, and check the folder`,
});
const ZIP: ArchiveKind = { format: 'zip' };
const TAR: ArchiveKind = { format: 'tar' };
const RAR = toRefusal('a RAR archive');
const SEVEN_ZIP = toRefusal('a 7z archive');
const GZIP = toRefusal('compressed with gzip');

/** The start of each kind, read as Latin-1. */
const SIGNATURES: [start: string, kind: ArchiveKind][] = [
  ['PK\x03\x04', ZIP],
  ['PK\x05\x06', ZIP],
  ['PK\x07\x08', ZIP],
  ['PK00PK', ZIP],
  ['Rar!\x1a\x07', RAR],
  ['7z\xbc\xaf\x27\x1c', SEVEN_ZIP],
  ['\x1f\x8b\x08', GZIP],
  ['BZh', toRefusal('compressed with bzip2')],
  ['\xfd7zXZ\x00', toRefusal('compressed with xz')],
  ['\x28\xb5\x2f\xfd', toRefusal('compressed with zstd')],
  ['\x04\x22\x4d\x18', toRefusal('compressed with LZ4')],
  ['LZIP\x01', toRefusal('compressed with lzip')],
  ['MSWIM\x00', toRefusal('a WIM archive')],
  ['MSCF\x00\x00', toRefusal('a CAB archive')],
];

/** For an archive whose start is ruined, or that has no signature there. */
const NAMES: [name: RegExp, kind: ArchiveKind][] = [
  [/\.zipx?$/i, ZIP],
  [/\.tar$/i, TAR],
  [/\.rar$/i, RAR],
  [/\.7z$/i, SEVEN_ZIP],
  [/\.(tar\.(gz|bz2|xz|zst|lz4?|lzma|z)|tgz|tbz2?|txz|tlz|taz|tzst)$/i, toRefusal('a compressed tar file')],
  [/\.(wim|cpio|sitx?|arj|lzh|lzma|aar)$/i, toRefusal('an archive of another kind')],
  [
    /\.(zip|tar|tgz|gz|7z)\.(gpg|pgp|age|enc)$/i,
    { refusal: 'it is an encrypted archive; decrypt it, and check again' },
  ],
  [/\.(iso|dmg|udf|vhdx?|squashfs)$/i, { refusal: 'it is a disk image; mount it, and check the folder' }],
];

/** The first part of a split archive starts as a whole one does, so only the name tells. */
const PART_NAME = /\.([zr]\d\d|(zip|tar|7z|rar|tgz|tar\.\w+)\.(part[-_.]?)?(\d{2,3}|a[a-z]))$/i;
/** Office files, programs and rotated logs have an archive's signature, but nobody delivers a package in one. */
const OTHER_NAME =
  /\.(docx|xls[xm]|pptx|od[pst]|pages|numbers|epub|jar|apk)$|\.(log|txt|json|xml|csv|html|sql|psd|pdf|tiff?|wav|mov|srt)([.-]\d+)?\.(gz|bz2|xz|zst)$/i;

export function findArchiveSignature(head: Buffer): ArchiveKind | undefined {
  // A tar file starts with the name of its first member, which may look like any signature.
  if (/^ustar[\0 ]/.test(head.toString('latin1', 257, 263))) return TAR;
  const start = head.toString('latin1', 0, 6);
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}

/** Undefined if the file is no archive. Without `head`, the name alone decides. */
export function identifyArchive(name: string, head?: Buffer): ArchiveKind | undefined {
  const signed = head && findArchiveSignature(head);
  const unpacked = head && signed === GZIP ? gunzipStart(head.subarray(0, ARCHIVE_HEAD_BYTES)) : undefined;
  if (OTHER_NAME.test(name) && !(unpacked && findArchiveSignature(unpacked))) return undefined;
  if (PART_NAME.test(name)) return { refusal: SPLIT_REFUSAL };
  // Editing programs save their projects as text in gzip. Every archive and track file has a zero byte near its start.
  const isText = unpacked !== undefined && unpacked.length > 0 && !unpacked.includes(0);
  return (isText ? undefined : signed) ?? NAMES.find(([pattern]) => pattern.test(name))?.[1];
}

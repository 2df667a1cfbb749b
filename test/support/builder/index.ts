/**
 * Builds packages and track files for tests, samples and benchmarks. It shares no code with the product.
 * All of it is synchronous, and one seed gives the same bytes (but for signatures: RSA keys are made for each run).
 * Tests import it as './builder/vitest.js', which also removes the temporary folders after the test file.
 *
 *     const dcp = buildDcp({ reels: 2, aux: true });              // SMPTE, 24 frames a reel, picture and 5.1 sound
 *     expect(codes(await verify(dcp.dir))).toEqual([]);
 *
 *     dcp.flip('picture_r1.mxf', dcp.frame('picture_r1.mxf', 7).valueOffset + 900);  // damaged on the way
 *     dcp.edit('cpl.xml', '<IntrinsicDuration>24', '<IntrinsicDuration>25').reseal();  // wrong since mastering
 *     editTrack(dcp, 'sound_r1.mxf', (track) => track.setItem('WAVEPCMDescriptor', 'BlockAlign', null)).reseal();
 *     dcp.rewrap('sound_r1.mxf', { declaredDuration: 23 }).reseal();
 *
 *     buildDcp({ standard: 'interop', stereo: true, subtitles: true, signed: true });
 *     buildDcp({ versionOf: dcp });                                // borrows the picture
 *     buildDcp({ picture: { frameSize: 20_000, editFrame: (frame, n) => (n === 3 ? frame.subarray(2) : frame) } });
 *     buildDcp({ signed: { chain: makeChain({ leaf: { notAfter: '2025-06-01' } }) } });
 *     const { kdm, privateKey } = buildDcp({ encrypted: true }).kdmFiles();  // or .keysFile()
 *     buildImf({ edition: 2013, segments: 2, markers: true });
 *     const { path, id } = buildTrack({ kind: 'aux', frames: 100, openHeader: true, partitionEvery: 10 });
 *
 * The files are ASSETMAP.xml and VOLINDEX.xml (no extension in Interop), pkl.xml, cpl.xml, and for reel or segment 1
 * picture_r1.mxf, sound_r1.mxf, aux_r1.mxf, atmos_r1.mxf, subtitle_r1.mxf and caption_r1.mxf. Interop text is
 * subtitle_r1/subtitle.xml, beside font.ttf and image.png. A second composition adds cpl2.xml and sound2_r1.mxf.
 *
 * The options are in assembly.ts, dcp.ts, imf.ts, mxf/options.ts and certificates.ts. What can be done with the result
 * is in folder.ts and package.ts, and the helpers for reading a report are in findings.ts.
 */
export type { PackageOptions, TrackChoice } from './assembly.js';
export { ber, hex, klv, uint } from './bytes.js';
export { type Certificate, type CertificateOptions, type Chain, type ChainOptions, makeChain } from './certificates.js';
export { buildDcp, type DcpOptions } from './dcp.js';
export { assetIn, codes, finding, findings } from './findings.js';
export { cleanUp, Folder, tempDir } from './folder.js';
export { makeFont } from './font.js';
export { buildImf, type ImfOptions } from './imf.js';
export { type EditablePacket, editTrack, fill, TrackEditor } from './mxf/editor.js';
export { makeKey } from './mxf/encryption.js';
export { ATMOS_CODING, AUX_CODING } from './mxf/essence.js';
export type { Packet, PartitionPacket } from './mxf/layout.js';
export type { ContentKey, Rate, TrackKind, TrackOptions } from './mxf/options.js';
export { writeTrack } from './mxf/track-file.js';
export { type Asset, BuiltPackage } from './package.js';
export { seededId, seededNoise } from './random.js';
export { type BuiltTrack, buildTrack } from './track.js';
export { ISSUE_DATE } from './xml/element.js';
export { type KdmOptions, makeKdm } from './xml/kdm.js';
export { type SignOptions, signXml, unsign } from './xml/signature.js';
export { makePng } from './xml/timed-text.js';

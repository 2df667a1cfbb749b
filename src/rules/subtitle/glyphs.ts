// Which characters a font has. This file and its library are loaded only when there is a font to check.
import { create, registerFormat } from 'fontkit/core';
import { TTFFont } from 'fontkit/formats/TTFFont';

/** Undefined for a font whose cmap is in no encoding that says anything of Unicode. */
export type GlyphTest = ((codePoint: number) => boolean) | undefined;

/** The part of fontkit's font that its types leave out. Subtables are decoded when they are first used. */
interface FontWithCmap {
  cmap?: { tables: { platformID: number; encodingID: number; table?: { version: number } }[] };
  hasGlyphForCodePoint(codePoint: number): boolean;
}

const HEADER_BYTES = 28;
/** A real font has a few. */
const MAX_SUBTABLES = 32;

registerFormat(TTFFont);

/** A scan keeps only the cmap, so it is put into a font of one table. */
function wrapTable(cmap: Buffer): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32BE(0x00010000, 0);
  header.writeUInt16BE(1, 4);
  header.write('cmap', 12, 'latin1');
  header.writeUInt32BE(HEADER_BYTES, 20);
  header.writeUInt32BE(cmap.length, 24);
  return Buffer.concat([header, cmap]);
}

/** This, and the test that it gives, throw if the table is damaged. */
export function readCmap(cmap: Buffer): GlyphTest {
  const font = create(wrapTable(cmap)) as unknown as FontWithCmap;
  if (!font.cmap?.tables.length) throw new Error('The cmap has no subtable');
  font.cmap.tables = font.cmap.tables
    .filter(({ platformID, encodingID }) => platformID === 0 || (platformID === 3 && [1, 10].includes(encodingID)))
    .slice(0, MAX_SUBTABLES)
    .filter(({ table }) => {
      if (!table) throw new Error('A subtable of the cmap has no place');
      return table.version === 4 || table.version === 12;
    });
  if (font.cmap.tables.length === 0) return undefined;
  // The search for these reaches both ends of the table, and so fails if it is cut short.
  for (const codePoint of [0, 0x10ffff]) font.hasGlyphForCodePoint(codePoint);
  return (codePoint) => font.hasGlyphForCodePoint(codePoint);
}

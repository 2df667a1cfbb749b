// The cues of a cinema subtitle document: SMPTE's SubtitleReel (ST 428-7), or Interop's DCSubtitle.
import type { CueSummary } from '../../api/verify.js';
import { descendants, readVisibleLines, type XmlElement } from '../../xml/element.js';

export type SubtitleDialect = 'smpte' | 'interop';

/** A Text or an Image element. */
export interface CuePart {
  element: XmlElement;
  /** Of a Text, what is read: without ruby, and without white space at its ends. Of an Image, its name. */
  text: string;
  valign: string;
  /** NaN if it is not a number. */
  vposition: number;
}

export interface Cue {
  element: XmlElement;
  /** Its SpotNumber, or else its place in the document, from 1. */
  number: string;
  texts: CuePart[];
  images: CuePart[];
  /** It shows nothing. A reel without dialogue is filled with such a cue (RP 428-22). */
  isBlank: boolean;
}

export function dialectOf({ name }: XmlElement): SubtitleDialect | undefined {
  return name === 'SubtitleReel' ? 'smpte' : name === 'DCSubtitle' ? 'interop' : undefined;
}

export const VERTICAL_ALIGNMENTS = ['top', 'center', 'bottom'];
/** Positions are in per cent of the screen. */
export const MAX_POSITION = 100;

/** Of a Font or a LoadFont, in the spelling of either standard. */
export function fontIdOf({ attributes }: XmlElement): string {
  return (attributes.ID ?? attributes.Id ?? '').trim();
}

export function readDecimal(text: string): number {
  return /^[+-]?(\d+(\.\d*)?|\.\d+)$/.test(text.trim()) ? Number(text) : Number.NaN;
}

/** Each standard has its own spelling of the attributes. The other's is a fault, but its meaning is plain. */
function readPart(element: XmlElement): CuePart {
  const { Valign, VAlign, Vposition, VPosition } = element.attributes;
  return {
    element,
    text: readVisibleLines(element, 'Rt').join(' ').trim(),
    valign: (Valign ?? VAlign ?? 'center').trim(),
    vposition: readDecimal(Vposition ?? VPosition ?? '0'),
  };
}

/** The elements with these names, at any depth, but not those inside another such. */
export function findOutermost(parent: XmlElement, names: string[], found: XmlElement[] = []): XmlElement[] {
  for (const element of parent.children) {
    if (names.includes(element.name)) found.push(element);
    else findOutermost(element, names, found);
  }
  return found;
}

export function readCues(root: XmlElement): Cue[] {
  const elements = [...descendants(root)].filter(({ name }) => name === 'Subtitle');
  return elements.map((element, index) => {
    const parts = findOutermost(element, ['Text', 'Image', 'Subtitle']);
    const [texts = [], images = []] = ['Text', 'Image'].map((name) =>
      parts.filter((each) => each.name === name).map(readPart),
    );
    const number = element.attributes.SpotNumber?.trim() || String(index + 1);
    return { element, number, texts, images, isBlank: images.length === 0 && texts.every(({ text }) => text === '') };
  });
}

export function summarizeCue({ element, number, texts, images }: Cue): CueSummary {
  const { TimeIn, TimeOut } = element.attributes;
  return {
    number,
    timeIn: TimeIn?.trim() ?? null,
    timeOut: TimeOut?.trim() ?? null,
    text: texts.flatMap(({ text }) => text || []).join('\n'),
    images: images.map(({ text }) => text),
  };
}

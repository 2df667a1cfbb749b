// Subtitle documents, with the font and the image that they name.

import { crc32, deflateSync } from 'node:zlib';
import { hex, uint } from '../bytes.js';
import { makeFont } from '../font.js';
import type { TextResource, TrackPlan } from '../mxf/options.js';
import { seededBytes, seededId } from '../random.js';
import { element, fields, ISSUE_DATE, xmlDocument } from './element.js';

export interface TimedText {
  id: string;
  namespace: string;
  xml: string;
  resources: TextResource[];
}

/** Only one of the usual size has pixels that fit its header. */
export function makePng(seed: string, width = 8, height = 1): Buffer {
  const chunk = (type: string, data: Buffer): Buffer => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([uint(data.length, 4), body, uint(crc32(body), 4)]);
  };
  return Buffer.concat([
    hex('89504e470d0a1a0a'),
    chunk('IHDR', Buffer.concat([uint(width, 4), uint(height, 4), hex('08 06 00 00 00')])),
    chunk('IDAT', deflateSync(Buffer.concat([Buffer.of(0), seededBytes(seed, 32)]), { level: 0 })),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

function resourcesOf(seed: string): [font: TextResource, image: TextResource] {
  const font = makeFont();
  return [
    { id: seededId(`${seed}/font`), mimeType: 'application/x-font-opentype', data: font },
    { id: seededId(`${seed}/image`), mimeType: 'image/png', data: makePng(seed) },
  ];
}

function subtitles(start: string, middle: string, end: string, image: string): string {
  return element('Font', [
    element(`Subtitle SpotNumber="1" TimeIn="${start}" TimeOut="${middle}"`, [element('Text', 'A door opens.')]),
    element(`Subtitle SpotNumber="2" TimeIn="${middle}" TimeOut="${end}"`, [element('Image', image)]),
  ]);
}

function smpteText({ seed, editRate }: TrackPlan): TimedText {
  const id = seededId(`${seed}/document`);
  const namespace = 'http://www.smpte-ra.org/schemas/428-7/2010/DCST';
  const [font, image] = resourcesOf(`${seed}`);
  const xml = xmlDocument(`SubtitleReel xmlns="${namespace}"`, [
    fields({
      Id: id,
      ContentTitleText: 'Subtitles',
      IssueDate: ISSUE_DATE,
      Language: 'en',
      EditRate: editRate.join(' '),
      TimeCodeRate: Math.round(editRate[0] / editRate[1]),
      StartTime: '00:00:00:00',
      'LoadFont ID="text"': font.id,
    }),
    element('SubtitleList', [subtitles('00:00:00:02', '00:00:00:12', '00:00:00:22', image.id)]),
  ]);
  return { id, namespace, xml, resources: [font, image] };
}

function imscText({ seed }: TrackPlan): TimedText {
  const xml = xmlDocument('tt xmlns="http://www.w3.org/ns/ttml" xml:lang="en"', [
    element('body', [element('div', [element('p begin="0.1s" end="0.9s"', 'A door opens.')])]),
  ]);
  const namespace = 'http://www.w3.org/ns/ttml/profile/imsc1/text';
  return { id: seededId(`${seed}/document`), namespace, xml, resources: [] };
}

export function timedTextOf(plan: TrackPlan): TimedText {
  return plan.standard === 'imf' ? imscText(plan) : smpteText(plan);
}

/** Interop subtitles are loose files; the document names the others as `font.ttf` and `image.png`. */
export function interopText(seed: string, reel: number): TimedText {
  const id = seededId(`${seed}/id`);
  const xml = xmlDocument('DCSubtitle Version="1.0"', [
    fields({ SubtitleID: id.slice('urn:uuid:'.length), MovieTitle: 'Subtitles', ReelNumber: reel, Language: 'en' }),
    element('LoadFont Id="text" URI="font.ttf"', []),
    subtitles('00:00:00:020', '00:00:00:120', '00:00:00:220', 'image.png'),
  ]);
  return { id, namespace: '', xml, resources: resourcesOf(seed) };
}

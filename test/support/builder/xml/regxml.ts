// A descriptor as ST 2001-1 XML, for an IMF playlist's EssenceDescriptorList.
import { hex } from '../bytes.js';
import { type Item, itemsOf, type MetadataSet } from '../mxf/sets.js';
import { element, fields } from './element.js';

export const REGXML_NAMESPACES = [
  'xmlns:r0="http://www.smpte-ra.org/reg/395/2014/13/1/aaf"',
  'xmlns:r1="http://www.smpte-ra.org/reg/335/2012"',
  'xmlns:r2="http://www.smpte-ra.org/reg/2003/2012"',
].join(' ');

const COMPONENTS: Record<string, string> = { R: 'CompRed', G: 'CompGreen', B: 'CompBlue' };

function pixelLayout(layout: Buffer): string[] {
  return Array.from({ length: layout.length / 2 }, (_, i) => {
    const Code = COMPONENTS[layout.toString('latin1', 2 * i, 2 * i + 1)] ?? 'CompNull';
    return element('r2:RGBAComponent', [fields({ Code, ComponentSize: layout[2 * i + 1] }, 'r2:')]);
  });
}

function content({ type, value }: Item): string | string[] {
  switch (type) {
    case 'boolean':
      return value ? 'True' : 'False';
    case 'frameLayout':
      return value === 0 ? 'FullFrame' : 'SeparateFields';
    case 'rational':
      return (value as number[]).join('/');
    case 'label':
      return String(value).replace(/^(urn:smpte:ul:)?/, 'urn:smpte:ul:');
    case 'lineMap':
      return (value as number[]).map((line) => element('r2:Int32', line));
    case 'pixelLayout':
      return pixelLayout(hex(value as string));
    case 'componentSizing':
      return (value as string[])
        .map(hex)
        .map(([Ssiz, XRSiz, YRSiz]) => element('r2:J2KComponentSizing', [fields({ Ssiz, XRSiz, YRSiz }, 'r2:')]));
    case 'sets':
      return (value as MetadataSet[]).map(regXml);
    default:
      return String(value);
  }
}

export function regXml(set: MetadataSet): string {
  const properties = itemsOf(set).map((item) => element(`r1:${item.name}`, content(item)));
  return element(`r0:${set.name}`, properties);
}

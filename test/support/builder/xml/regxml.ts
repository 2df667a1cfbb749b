// A descriptor as ST 2001-1 XML, for an IMF playlist's EssenceDescriptorList.
import { hex } from '../bytes.js';
import { type Item, itemsOf, type MetadataSet } from '../mxf/sets.js';
import { element, fields } from './element.js';

export const REGXML_NAMESPACES = [
  'xmlns:r0="http://www.smpte-ra.org/reg/395/2014/13/1/aaf"',
  'xmlns:r1="http://www.smpte-ra.org/reg/335/2012"',
  'xmlns:r2="http://www.smpte-ra.org/reg/2003/2012"',
].join(' ');

const COMPONENTS: Record<string, string> = {
  R: 'CompRed',
  G: 'CompGreen',
  B: 'CompBlue',
  A: 'CompAlpha',
  Y: 'CompLuma',
  U: 'CompColorDifferenceU',
  V: 'CompColorDifferenceV',
};

function pixelLayout(layout: Buffer): string[] {
  return Array.from({ length: layout.length / 2 }, (_, i) => {
    const Code = COMPONENTS[layout.toString('latin1', 2 * i, 2 * i + 1)] ?? 'CompNull';
    return element('r2:RGBAComponent', [fields({ Code, ComponentSize: layout[2 * i + 1] }, 'r2:')]);
  });
}

const toUrn = (label: unknown): string => String(label).replace(/^(urn:smpte:ul:)?/, 'urn:smpte:ul:');

function content({ type, value }: Item): string | string[] {
  switch (type) {
    case 'boolean':
      return value ? 'True' : 'False';
    case 'frameLayout':
      return ['FullFrame', 'SeparateFields', 'OneField', 'MixedFields', 'SegmentedFrame'][value as number] ?? '';
    case 'rational':
      return (value as number[]).join('/');
    case 'label':
      return toUrn(value);
    case 'labels':
      return (value as string[]).map((label) => element('r2:AUID', toUrn(label)));
    case 'capabilities': {
      const [Pcap = 0, ...Ccap] = value as number[];
      return [
        element('r2:Pcap', Pcap),
        element(
          'r2:Ccapi',
          Ccap.map((each) => element('r2:UInt16', each)),
        ),
      ];
    }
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
  const properties = itemsOf(set).map((item) => element(`r1:${item.name.replace(/^ISXD/, '')}`, content(item)));
  return element(`r0:${set.name}`, properties);
}

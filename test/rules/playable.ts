// Tables of cases for the rules of playability: a DCP that meets RDD 52, one change, and all that is then found.
import { expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { buildDcp, findings } from '../support/builder/vitest.js';

export const TITLE = 'TestCard_TST-1_F_EN-XX_GB-U_51_2K_RCK_20260302_RCK_SMPTE_OV';
export const FRAMES = 144;
export const assignment = (number) => `060e2b34.0401010d.04020210.0301${String(number).padStart(2, '0')}00`;

const BV21 = `<meta:ExtensionMetadataList><meta:ExtensionMetadata scope="http://isdcf.com/ns/cplmd/app">
<meta:Name>Application</meta:Name><meta:PropertyList><meta:Property><meta:Name>DCP Constraints Profile</meta:Name>
<meta:Value>SMPTE-RDD-52:2020-Bv2.1</meta:Value></meta:Property></meta:PropertyList></meta:ExtensionMetadata>
</meta:ExtensionMetadataList><mca:MCASubDescriptors xmlns:mca="http://isdcf.com/ns/cplmd/mca"/>`;

/** A timecode at 24 frames a second. */
export const at = (units) =>
  [Math.floor(units / 86_400), Math.floor(units / 1440) % 60, Math.floor(units / 24) % 60, units % 24]
    .map((field) => String(field).padStart(2, '0'))
    .join(':');
export const line = (text, position = 10, align = 'bottom') =>
  `<Text Valign="${align}" Vposition="${position}">${text}</Text>`;
export const cue = (from, to, ...parts) =>
  `<Subtitle TimeIn="${typeof from === 'string' ? from : at(from)}" TimeOut="${typeof to === 'string' ? to : at(to)}">${parts.length > 0 ? parts.join('') : line('A door opens.')}</Subtitle>`;

/** The options of a timed-text track with these cues. Each edit is a pair for `String.replace`, and must match. */
export function text(cues = [cue(96, 120)], edits = [], more = {}) {
  const editDocument = (xml) => {
    const [, image] = /<Image>(.*?)</.exec(xml);
    const body = `<Font ID="text">${cues.join('\n').replaceAll('IMAGE', image)}</Font>`;
    const spelt = xml.includes('DCSubtitle')
      ? body
          .replace(/ ID=/g, ' Id=')
          .replace(/V(align|position)/g, (_, word) => `V${word[0].toUpperCase()}${word.slice(1)}`)
      : body;
    return edits.reduce(
      (before, [from, to]) => {
        const after = before.replace(from, to);
        if (after === before) throw new Error(`${from} is not in the document`);
        return after;
      },
      xml.replace(/<Font>.*<\/Font>/s, () => spelt),
    );
  };
  return { editDocument, ...more };
}

const withDefaults = (defaults, choice) => (reel) => {
  const own = typeof choice === 'function' ? choice(reel) : choice;
  return own !== false && { ...defaults(own ?? {}), ...own };
};

/** Meets RDD 52 and the naming convention, unless the options or the edits to its playlist say otherwise. */
export function playable({ picture, sound, ...options } = {}, ...edits) {
  const isSmpte = options.standard !== 'interop';
  const dcp = buildDcp({
    title: TITLE,
    frames:
      options.subtitles || options.captions
        ? FRAMES
        : Math.ceil((options.editRate?.[0] ?? 24) / (options.editRate?.[1] ?? 1)),
    markers: true,
    metadata: isSmpte,
    picture: withDefaults(
      ({ width = 0, height = 0 }) => ({ guardBits: width > 2048 || height > 1080 ? 2 : 1 }),
      picture,
    ),
    sound: withDefaults(() => (isSmpte ? { descriptor: { ChannelAssignment: assignment(4) } } : {}), sound),
    ...options,
  });
  if (dcp.text('cpl.xml').includes('</meta:Comp')) dcp.edit('cpl.xml', '</meta:CompositionMetadataAsset>', `${BV21}$&`);
  for (const [from, to] of edits) dcp.edit('cpl.xml', from, to);
  return dcp.reseal();
}

/** Every writer's markers get these notes. */
const isUsual = ({ code, severity }) =>
  severity === 'info' && /^(marker\.form|cpl\.description|cpl\.language)$/.test(code);

/** As `severity code`, in order. */
export async function judge(dcp, spec = [], options = {}) {
  const report = await verify(dcp.dir, { spec, ...options });
  return findings(report)
    .flatMap((each) => (isUsual(each) ? [] : `${each.severity} ${each.code}`))
    .sort();
}

const LETTERS = { E: 'error', W: 'warning', i: 'info' };

/**
 * Each case is a name, a package, a code, and three letters: its severity by default, under `cinema` and under
 * `bv2.1`, or `-` for nothing. A fourth item holds fields of the finding. Nothing else may be found.
 */
export function cases(table) {
  test.each(table.map(([name, ...rest]) => [name, rest]))(
    '%s',
    async (_, [build, code = '', grades = '---', fields]) => {
      const dcp = build();
      const options = dcp.keys.length > 0 ? { keys: dcp.keysFile() } : {};
      for (const [i, spec] of [[], ['cinema'], ['bv2.1']].entries()) {
        const isOutside = i === 2 && dcp.standard === 'interop';
        const expected = [
          ...(grades[i] === '-' ? [] : [`${LETTERS[grades[i]]} ${code}`]),
          ...(isOutside ? ['error cpl.standard'] : []),
        ];
        expect(await judge(dcp, spec, options), spec[0]).toEqual(expected.sort());
      }
      if (fields) {
        const report = await verify(dcp.dir, { spec: dcp.standard === 'interop' ? [] : 'bv2.1', ...options });
        const { message = '', ...rest } = fields;
        expect(findings(report, code)[0]).toMatchObject({ ...rest, message: expect.stringMatching(message) });
      }
      dcp.remove();
    },
  );
}

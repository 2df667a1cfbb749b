// Tables of cases for the rule set imf: a package that meets it, one change, and all that is then found.
import { expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { buildImf, findings } from '../../support/builder/vitest.js';

const SMPTE = 'http://www.smpte-ra.org/';
/** The options of a package of each application. */
export const APP = {
  2: { edition: 2016, application: `${SMPTE}schemas/2067-20/2016` },
  2013: { edition: 2013, application: `${SMPTE}schemas/2067-20/2013` },
  2014: { edition: 2013 },
  2016: { edition: 2016 },
  2020: { edition: 2020 },
  2021: { edition: 2020, application: `${SMPTE}ns/2067-21/2021` },
  5: { edition: 2020, application: `${SMPTE}ns/2067-21/5ED` },
  aces: { edition: 2016, application: `${SMPTE}ns/2067-50/2017` },
  prores: { application: 'tag:apple.com,2017:imf:rdd45:2017' },
};

export const label = (ending) => `060e2b34.0401010d.${ending}`;

/** Each edit is a pair for `String.replace` in the playlist, and must match. */
export const imf =
  (options = {}, ...edits) =>
  () => {
    const built = buildImf({ frames: 4, ...options });
    for (const [from, to] of edits) built.edit('cpl.xml', from, to);
    return built.reseal();
  };

/** The same without its track files, as a supplemental package is. The playlist's descriptors are then all there is. */
export const alone =
  (options = {}, ...edits) =>
  () => {
    const built = imf(options, ...edits)();
    for (const { id, file } of built.assets.filter(({ track }) => track)) {
      const entry = new RegExp(`<Asset>\\s*<Id>${id}<.*?</Asset>`, 's');
      built.delete(file).edit('pkl.xml', entry, '').edit('ASSETMAP.xml', entry, '');
    }
    built.assets = built.assets.filter(({ track }) => !track);
    return built.reseal();
  };

/** The track options that change a descriptor's list of sub-descriptors. */
export const withParts = (change) => ({
  editDescriptor(descriptor, set) {
    descriptor.properties.SubDescriptors = change(descriptor.properties.SubDescriptors, set);
  },
});
export const withoutPart = (name) => withParts((parts) => parts.filter((part) => !part.name.startsWith(name)));
export const withPart = (name, properties) => withParts((parts, set) => [...parts, set(name, properties)]);
/** Those that change the first sub-descriptor whose name begins so. */
export const inPart = (name, properties) =>
  withParts((parts) => {
    Object.assign(parts.find((part) => part.name.startsWith(name)).properties, properties);
    return parts;
  });

const LETTERS = { E: 'error', W: 'warning' };

/**
 * Each case is a name, a package, and what is found: codes, each with two letters for its severity by default and
 * under `imf`, or `-` for nothing. Nothing else may be found. A fourth item holds fields of the first code's finding.
 */
export function cases(table) {
  test.each(table.map(([name, ...rest]) => [name, rest]))('%s', async (_, [build, wanted = '', fields]) => {
    const built = build();
    const graded = [...wanted.matchAll(/(\S+) (\S\S)/g)];
    const options = built.keys.length > 0 ? { keys: built.keysFile() } : {};
    for (const [i, spec] of [[], ['imf']].entries()) {
      const found = findings(await verify(built.dir, { spec, ...options })).filter(
        ({ severity, code }) => severity !== 'info' && code !== 'cpl.external-asset',
      );
      const expected = graded.flatMap(([, code, grades]) => (grades[i] === '-' ? [] : `${LETTERS[grades[i]]} ${code}`));
      const shown = found.map(({ code, message }) => `${code}: ${message}`).join('\n');
      expect(found.map(({ severity, code }) => `${severity} ${code}`).sort(), `${spec} ${shown}`).toEqual(
        expected.sort(),
      );
      if (i === 0 || !fields) continue;
      const { message = '', ...rest } = fields instanceof RegExp ? { message: fields } : fields;
      expect(found.find(({ code }) => code === graded[0][1])).toMatchObject({
        ...rest,
        message: expect.stringMatching(message),
      });
    }
    built.remove();
  });
}

import { isAssetMapName } from '../../package/names.js';
import { lineOf } from '../../xml/element.js';
import { locateAsset } from '../asset-facts.js';
import { type Check, createFinding, ERROR, type RawFinding, type Rule, WARNING } from '../rule.js';

const PATH_OUTSIDE: Rule = {
  code: 'path.outside',
  ...ERROR,
  holdsForBadCopy: true,
  meaning: 'A path in the asset map leads out of the package. The file is not opened.',
  reference: 'ST 429-9',
  remedy: 'Put the file in the package, and make the asset map again with a relative path.',
};

const PATH_CASE: Rule = {
  code: 'path.case',
  ...WARNING,
  holdsForBadCopy: true,
  meaning: 'A file was found only by ignoring the case of letters. It is still verified.',
  reference: 'ST 429-9',
  remedy: 'Rename the file to what the message says: for cinema servers, capital and small letters are different.',
};

const PATH_FORM: Rule = {
  code: 'path.form',
  ...WARNING,
  holdsForBadCopy: true,
  meaning:
    'A path is a file: URL, has a backslash or a character other than A-Z a-z 0-9 - _ . /, or is a link that leaves the package. The file is still verified.',
  reference: 'ST 429-9',
  remedy:
    'Some servers will not find the file. Use plain names, and copy a linked file into the package before it is sent.',
};

export const PATHS_CHECK: Check = {
  rules: [PATH_OUTSIDE, PATH_CASE, PATH_FORM],
  *run(context): Generator<RawFinding> {
    const map = context.package.assetMap?.document.path;
    if (map && isAssetMapName(map) && map !== 'ASSETMAP' && map !== 'ASSETMAP.xml') {
      const expected = /\.xml$/i.test(map) ? 'ASSETMAP.xml' : 'ASSETMAP';
      const message = `The asset map is named ${map}, but servers look for ${expected}.`;
      yield createFinding(PATH_CASE, { file: map, message, expected, actual: map });
    }
    for (const asset of context.assets.values()) {
      const { resolution, assetMapEntry } = asset;
      const chunk = assetMapEntry?.chunks[0];
      const location = locateAsset(context, asset);
      if (!chunk) continue;
      if (resolution?.status === 'outside') {
        const where =
          location.package || !map ? location : { ...location, file: map, line: lineOf(chunk.element, 'Path') };
        const message = `The path ${chunk.path} leads out of the package, so the file was not opened.`;
        yield createFinding(PATH_OUTSIDE, { ...where, message });
      }
      if (resolution?.status !== 'found') continue;
      if (resolution.wrongCase) {
        const message = `The asset map says ${chunk.path}, but the file is named ${resolution.path}.`;
        yield createFinding(PATH_CASE, { ...location, message, expected: chunk.path, actual: resolution.path });
      }
      if (resolution.form) {
        const message = `Some servers refuse the path ${chunk.path}: ${resolution.form}.`;
        yield createFinding(PATH_FORM, { ...location, message });
      } else if (resolution.target) {
        const message = `${resolution.path} is reached by a link to ${resolution.target}, outside the package.`;
        yield createFinding(PATH_FORM, { ...location, message });
      }
    }
  },
};

import { expect, test } from 'vitest';
import { buildDcp } from '../../support/builder/vitest.js';
import { judge, playable, TITLE, text } from '../playable.js';

const named =
  (from, to, options = {}, ...edits) =>
  () =>
    playable({ title: TITLE.replace(from, to), ...options }, ...edits);
const titled = (title, options) => named(TITLE, title, options);
const subtitled = { subtitles: text() };
const spoken = (tag) => ['</MainSound>', `<Language>${tag}</Language>$&`];
const french = [/<\/MainSubtitle>/, '<Language>fr</Language>$&'];
const FOUR_K = { picture: { width: 3996, height: 2160 } };

test.each([
  ['the usual form', titled(TITLE), ''],
  ['in small letters', titled(TITLE.toLowerCase()), ''],
  ['with tokens that are not known', named('TST-1', 'TST-1-Temp-RedBand-4fl-DVis'), ''],
  ['with a type in the name of the film', named('TestCard', 'The-PRO'), ''],
  ['with a rating that looks like sound', named('GB-U_51', 'FR-71_51'), ''],
  ['with Hindi, which looks like a sound token', named('EN-XX', 'HI-XX'), ''],
  ['with a studio that looks like a package type', named('2K_RCK', '2K_VF'), ''],
  ['in plain words', titled('Test Card (final)'), 'error name.form'],
  ['with no last field', named('_OV', ''), 'warning name.form'],
  ['with no territory', named('_GB-U', ''), 'warning name.form'],
  ['with a name of 14 characters', named('TestCard', 'A'.repeat(14)), ''],
  ['with a name of 15', named('TestCard', 'A'.repeat(15)), 'warning name.form'],
  ['with a space', named('TestCard', 'Test Card'), 'warning name.form'],
  ['with an unknown shape', named('_F_', '_Q_'), 'warning name.form'],
  ['with an unknown resolution', named('2K', 'HD'), 'warning name.form'],
  ['with a date that never was', named('0302', '0230'), 'warning name.form'],
  ['bent, and wrong too', titled('Film_TST_S_EN-XX_71_2K'), 'error name.picture,error name.sound,warning name.form'],

  ['with an unknown token among the languages', named('XX', 'FR-Dubbed'), 'error name.text'],
  ['with an unknown token in the shape', named('_F_', '_S-2.39-Alt_'), 'error name.picture'],
  [
    'with the version in a field of its own',
    named('TST-1_F_EN-XX', 'TST_1_S_EN-FR'),
    'error name.picture,error name.text,warning name.form',
  ],
  ['with CCAP in a field of its own', named('XX', 'XX_CCAP'), 'error name.text,warning name.form'],
  ['with two sound fields', named('_51_', '_71_DBOX_'), 'error name.sound,warning name.form'],
  ['with more after the package type', named('_OV', '_VF_v2'), 'warning name.form,warning name.package'],
  ['with a type as a word of the name', named('TestCard_TST', 'The_Pro_TLR'), 'warning name.form,warning name.kind'],
  ['with a rating, and no languages', named('EN-XX_GB-U', 'UK-PG'), 'warning name.form'],
  ['with languages, and no territory', named('EN-XX_GB-U', 'EN-FR'), 'error name.text,warning name.form'],
  ['with a facility that is called 3D', named('RCK_SMPTE', '3D_SMPTE'), ''],
  ['of one word, which is a type', titled('Tennis-Pro'), 'error name.form'],

  ['of another kind', named('TST', 'TLR'), 'warning name.kind'],
  ['of a type that has no kind', named('TST', 'EVT'), ''],

  ['4K for 2K', named('2K', '4K'), 'error name.picture'],
  ['4K for 4K', named('2K', '4K', FOUR_K), ''],
  ['3D for 2D', named('SMPTE', 'SMPTE-3D'), 'error name.picture'],
  ['no 3D for 3D', named('TestCard', 'Card-3D', { stereo: true }), 'error name.picture'],
  ['3D in the type', named('TST-1', 'TST-1-3D', { stereo: true }), ''],
  ['3D in the standard', named('SMPTE', 'SMPTE-3D', { stereo: true }), ''],
  ['C for Flat', named('_F_', '_C_'), 'error name.picture'],
  ['F-178 for HD', named('_F_', '_F-178_', { picture: { width: 1920 } }), ''],
  ['C for the full container', named('_F_', '_C_', { picture: { width: 2048 } }), ''],

  ['version 25', named('TST-1', 'TST-25'), ''],
  ['a rate that is not there', named('TST-1', 'TST-1-25'), 'error name.rate'],
  ['the right rate', named('TST-1', 'TST-1-48', { editRate: [48, 1] }), ''],
  ['the right rate, as its first number', named('TST-1', 'TST-25', { editRate: [25, 1] }), ''],
  ['no rate for 25', titled(TITLE, { editRate: [25, 1] }), 'warning name.rate'],

  ['51 for stereo', titled(TITLE, { sound: { channels: 2 } }), 'error name.sound'],
  ['20 for more channels', named('_51_', '_20_'), ''],
  ['VI on 6 channels', named('_51_', '_51-VI_'), 'error name.sound'],
  ['51 for 7.1', titled(TITLE, { sound: { channels: 8 } }), 'error name.sound'],
  ['both for 7.1', named('_51_', '_51-71_', { sound: { channels: 8 } }), ''],
  ['Atmos, with none', named('_51_', '_51-Atmos_'), 'error name.sound'],
  ['tokens in any order', named('_51_', '_ATMOS-71-HI-VI_', { atmos: true, sound: { channels: 8 } }), ''],
  ['no token for Atmos', titled(TITLE, { atmos: true }), 'warning name.sound'],

  ['subtitles, with none', named('XX', 'FR'), 'error name.text'],
  ['subtitles in the picture', named('XX', 'fr'), ''],
  ['open captions in the picture', named('XX', 'en-OCAP'), ''],
  ['OCAP, with only closed text', named('XX', 'EN-OCAP-CCAP', { captions: text() }), 'error name.text'],
  ['CCAP, with only subtitles', named('XX', 'EN-CCAP', subtitled), 'error name.text'],
  ['captions alone', named('XX', 'EN-CCAP', { captions: text() }), ''],
  ['CCAP in the sound field', named('_51_', '_51-CCAP_', { captions: text() }), ''],
  ['no word of subtitles', titled(TITLE, subtitled), 'warning name.text'],
  ['no word of captions', titled(TITLE, { captions: text() }), 'warning name.text'],

  ['another spoken language', named('', '', {}, spoken('de')), 'warning name.language'],
  ['a region of the spoken language', named('', '', {}, spoken('en-GB')), ''],
  ["ISDCF's own code", named('EN-', 'QFC-', {}, spoken('fr-CA')), ''],
  ["ISDCF's own code for another", named('EN-', 'LAS-', {}, spoken('fr-CA')), 'warning name.language'],
  ['CMN for zh', named('EN-', 'CMN-', {}, spoken('zh')), ''],
  ['a code that is not known', named('EN-', 'QQQ-', {}, spoken('fr')), ''],
  ['other subtitles', named('XX', 'DE', subtitled, french), 'warning name.language'],
  ['other subtitles, and an unknown token', named('XX', 'DE-SDH', subtitled, french), 'warning name.language'],
  ['two, of which one is right', named('XX', 'NL-FR', subtitled, french), ''],

  ['IOP for SMPTE', named('SMPTE', 'IOP'), 'error name.package'],
  ['IOP for Interop', named('SMPTE', 'IOP', { standard: 'interop' }), ''],
  ['VF for all the files', named('_OV', '_VF-2'), 'warning name.package'],
  ['OV for a version file', () => buildDcp({ title: TITLE, versionOf: playable() }), 'error name.package'],
  ['VF for a version file', () => buildDcp({ title: TITLE.replace('_OV', '_VF'), versionOf: playable() }), ''],
])('a title: %s', async (_, build, expected) => {
  const dcp = build();
  const ofTitle = async (spec) => (await judge(dcp, spec)).filter((each) => each.includes(' name.')).join();
  expect([await ofTitle('isdcf'), await ofTitle('cinema')]).toEqual([expected, '']);
  dcp.remove();
});

import { cpSync, statSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { verify } from '../../dist/index.js';
import { renderVerifyHtml } from '../../src/report/html/verify.js';
import { CHROMIUM, launchChromium } from '../support/browser.js';
import { buildDcp, buildImf, Folder, tempDir } from '../support/builder/vitest.js';
import { faultyDcp, HOSTILE_SHOWN, hostileDcp, reelcheck, shelf } from '../support/command.js';

const faulty = faultyDcp();

async function write(...args) {
  const file = path.join(tempDir(), 'report.html');
  expect((await reelcheck(...args, '--output', file)).stderr).toBe('');
  return file;
}

describe('stays small enough to mail', () => {
  test('for a playlist of 10,000 resources', async () => {
    const imf = buildImf({ resources: 5000 });
    imf.zero('picture_r1.mxf', imf.frame('picture_r1.mxf', 7).valueOffset, 16);
    expect(statSync(await write('verify', imf.dir)).size).toBeLessThan(200_000);
  });

  test('for 1,000 packages that all fail, and names every one', async () => {
    const report = await verify(faulty.dir);
    const packages = Array.from({ length: 1000 }, (_, n) => ({ ...report.packages[0], location: `/shelf/film_${n}` }));
    const html = renderVerifyHtml({ ...report, packages });
    expect(html.length).toBeLessThan(2_500_000);
    expect(html).toContain('film_999');
  });
});

describe('in Chromium', () => {
  let browser: Browser | undefined;
  beforeEach(({ skip }) => skip(!CHROMIUM, 'Chromium is not on PATH'));
  afterAll(() => browser?.close());

  /** Opens a command's report, which must ask for nothing, and fit a phone. */
  async function open(...args) {
    const url = pathToFileURL(await write(...args)).href;
    browser ??= await launchChromium();
    const page = await browser.newPage({ viewport: { width: 340, height: 640 }, offline: true });
    const events = [];
    page.on('request', (request) => events.push(request.url())).on('console', (message) => events.push(message.text()));
    await page.goto(url);
    expect(events).toEqual([url]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
    await page.setViewportSize({ width: 1000, height: 800 });
    return page;
  }

  /** Where the middle of a mark is along its lane, from 0 to 1. */
  const along = (mark) =>
    mark.evaluate((element) => {
      const [box, lane] = [element, element.parentElement].map((each) => each.getBoundingClientRect());
      return (box.left + box.width / 2 - lane.left) / lane.width;
    });

  test('verify has the verdict first, and the damage where it plays', async () => {
    const page = await open('verify', faulty.dir);
    expect(await page.locator('body').innerText()).toMatch(/^✕ FAIL/);
    expect(await along(page.locator('.timeline .lane .damage').first())).toBeCloseTo(31.5 / 48, 2);
    expect(await page.locator('.timeline .lane .faulty').allInnerTexts()).toEqual([
      '✕ picture_r2.mxf',
      '✕ sound_r1.mxf',
    ]);
    expect(await page.locator('.marker').allInnerTexts()).toEqual(['FFOC', 'LFOC']);

    const offset = faulty.frame('picture_r2.mxf', 7).valueOffset / faulty.size('picture_r2.mxf');
    expect(await along(page.locator('.map .lane .damage').first())).toBeCloseTo(offset, 1);
    expect(await page.locator('.map').count()).toBe(4);
    expect(
      await page
        .locator('.bit-rate .area')
        .first()
        .evaluate((area) => area.getBBox().height),
    ).toBeCloseTo(100 / 1.1, 0);
  });

  test('the table says in words which of the four values differ', async () => {
    const page = await open('verify', faulty.dir);
    expect(await page.locator('.cross-check th').allInnerTexts()).toEqual([
      'Asset',
      'Edit rate',
      'Intrinsic duration',
      'KeyId',
      'Hash',
    ]);
    expect((await page.locator('.differs').allInnerTexts()).map((text) => text.replace(/\s+/g, ' '))).toEqual([
      '✕ differs CPL 25 File 24',
      `✕ differs CPL ${faulty.asset('picture_r2.mxf').hash} File ${faulty.hash('picture_r2.mxf')}`,
    ]);
  });

  test('what was not measured gets no tick', async () => {
    const page = await open('verify', buildDcp().dir, '--quick');
    expect(await page.locator('.cross-check td:last-child').first().innerText()).toMatch(/^\S+\s+not compared$/);
  });

  test('damage before the entry point is not on the timeline', async () => {
    const dcp = buildDcp({ frames: 48, entryPoint: 12 });
    const page = await open('verify', dcp.zero('picture_r1.mxf', dcp.frame('picture_r1.mxf', 3).valueOffset, 16).dir);
    expect(await page.locator('main').innerText()).toContain('outside the part that plays');
    expect(await page.locator('.timeline .damage').count()).toBe(0);
  });

  test('the first sheet stands alone, with the Id of each CPL', async () => {
    const title = 'LongFilmTitle_FTR-1_S_EN-FR_'.repeat(3);
    const dcp = faultyDcp({ title, compositions: 3, subtitles: true, encrypted: true }).write('stray', 'x');
    const page = await open('verify', dcp.dir);
    const text = await page.locator('.summary').innerText();
    for (const file of ['cpl.xml', 'cpl2.xml', 'cpl3.xml']) expect(text).toContain(dcp.id(file));
    expect(text).toMatch(/Flat 2K, 24 fps[\s\S]*Copy it again[\s\S]*Checked by\s+reelcheck \d.* UTC/);
    expect(await page.locator('header').innerText()).toMatch(/needs a KDM[\s\S]*LongFilmTitle[\s\S]*Folder: /);
    // What A4 and US Letter both have inside margins of 10 mm, in CSS pixels.
    await page.setViewportSize({ width: 718, height: 980 });
    await page.emulateMedia({ media: 'print' });
    const { y, height } = await page.locator('.summary').boundingBox();
    expect(y + height).toBeLessThan(980);
    expect(
      await page
        .locator('.summary + *')
        .evaluate((next) => next.ownerDocument.defaultView.getComputedStyle(next).breakBefore),
    ).toBe('page');
  });

  test('a version file has one finding, with its remedy', async () => {
    const page = await open('verify', buildDcp({ versionOf: buildDcp({ reels: 3 }) }).dir);
    expect(await page.locator('.item.caution').allInnerTexts()).toEqual([expect.stringContaining('version file (VF)')]);
    expect(await page.locator('.remedy').allInnerTexts()).toEqual([expect.stringContaining('--ov')]);
  });

  test('inspect draws a missing file as absent', async () => {
    const page = await open('inspect', buildDcp().delete('picture_r1.mxf').dir);
    expect(await page.locator('.timeline .lane .absent').allInnerTexts()).toEqual(['picture_r1.mxf']);
  });

  test('a shelf prints no drawings until they are unfolded', async () => {
    const page = await open('verify', shelf(2));
    await page.locator('.drawings > summary').first().click();
    await page.emulateMedia({ media: 'print' });
    expect([await page.locator('.timeline').count(), await page.locator('.timeline:visible').count()]).toEqual([2, 1]);
  });

  test('a shelf has its failures first', async () => {
    const page = await open('verify', shelf(4));
    expect(await page.locator('tbody tr').first().innerText()).toMatch(
      /FAIL\s+film_02\s+Test Card\s+Flat, 24 fps.*\s+1 error: copy it again/,
    );
  });

  test.each(['verify', 'inspect'])('%s keeps titles and file names as text', async (command) => {
    const page = await open(command, hostileDcp().dir);
    expect(await page.locator('body').innerText()).toContain(HOSTILE_SHOWN);
    expect(await page.locator('img, script').count()).toBe(0);
  });

  test('long names wrap on a phone', async () => {
    const name = 'A'.repeat(120);
    const dcp = buildDcp({ title: name }).rename('sound_r1.mxf', name).edit('ASSETMAP.xml', 'sound_r1.mxf', name);
    expect(await (await open('verify', dcp.dir)).locator('main').innerText()).toContain(name);
  });

  test('inspect of a track file has its plot, partitions and metadata', async () => {
    const page = await open('inspect', faulty.path('picture_r1.mxf'), '--metadata');
    expect(await page.locator('.map .lane .clip').count()).toBe(faulty.partitions('picture_r1.mxf').length);
    expect(await page.locator('.bit-rate svg').isVisible()).toBe(true);
    expect(await page.locator('.tree').innerText()).toContain('StoredWidth 1998');
  });

  test('diff draws the bytes that differ', async () => {
    const [good, copy] = [buildDcp(), new Folder()];
    cpSync(good.dir, copy.dir, { recursive: true });
    const offset = good.frame('sound_r1.mxf', 18).valueOffset + 100;
    const page = await open('diff', good.dir, copy.flip('sound_r1.mxf', offset).dir);
    expect(await page.locator('body').innerText()).toMatch(/^✕ DIFFERENT[\s\S]*BIT-FLIP/);
    expect(await along(page.locator('.lane .damage').first())).toBeCloseTo(offset / good.size('sound_r1.mxf'), 1);
  });
});

import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { colourOf } from '../../src/monitoring/panels/colours.js';
import { chromiumPath, launchBrowser } from '../support/browser.js';
import { runCli, scratch } from '../support/cli.js';
import { clusterAll, DAY, frameOfCurves, HOUR, simulate } from '../support/frames.js';
import { describeGiven } from '../support/shared-data.js';
import { AWKWARD, clusteringOf, eventfulWeeks, serve } from './served.js';

describeGiven(chromiumPath, 'Chromium (on the PATH, or set CHROMIUM)', 'the page', () => {
  let browser;
  let clusterings;
  let coordinates;
  beforeAll(async () => {
    [browser, { clusterings, coordinates }] = await Promise.all([launchBrowser(), eventfulWeeks()]);
  });
  afterAll(() => browser?.close());

  /** Opens the page. The test fails if it throws, breaks its content policy, or asks anyone else for anything. */
  async function open(url, viewport = { width: 1440, height: 900 }) {
    const page = await browser.newPage({ viewport });
    page.setDefaultTimeout(60_000);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => /Content.Security/i.test(message.text()) && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  const sees = (scope, text) => scope.getByText(text).first().waitFor();

  /** For each canvas of a chart, the clusters whose exact colour is on it. */
  function coloursDrawn(chart) {
    return chart.locator('canvas').evaluateAll(
      (canvases, colours) =>
        canvases.map((canvas) => {
          const { buffer } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
          const bytes = new DataView(buffer);
          const pixels = new Set(Array.from({ length: buffer.byteLength / 4 }, (_, at) => bytes.getUint32(4 * at)));
          return [...colours.keys()].filter((id) => pixels.has(Number.parseInt(`${colours[id].slice(1)}ff`, 16)));
        }),
      [0, 1, 2].map(colourOf),
    );
  }

  const expectDrawn = (chart, ids) => expect.poll(() => coloursDrawn(chart), { timeout: 60_000 }).toEqual(ids);

  it('waits for the first window, follows later ones, and says when the pipeline is gone and back', async () => {
    const server = await serve();
    const page = await open(server.url);
    await sees(page, 'No reading has arrived.');
    server.report({ type: 'readiness', isReady: true });
    server.publish(clusterings[0]);
    await sees(page, '1 Jan to 8 Jan 2024');
    await sees(page, 'No station has changed its cluster.');
    expect(await page.getByRole('status').textContent()).toBe('Live');
    expect(await page.locator('#map').count()).toBe(0);
    server.publish(...clusterings.slice(1));
    await sees(page.locator('#changes'), 'sim-04');

    await server.close();
    await sees(page, 'This is the last window that it sent.');
    expect(await page.locator('h1').textContent()).toContain('24 stations in 3 clusters');
    const restarted = await serve({ port: Number(new URL(server.url).port) });
    restarted.publish(clusterings[1]);
    await sees(page, '2 Jan to 9 Jan 2024');
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  it('draws the curves, the strip and the map in the colours of the cluster ids', async () => {
    const server = await serve({ coordinates });
    server.publish(...clusterings);
    const page = await open(server.url);
    const chart = page.getByRole('img', { name: 'Chart of no2' });
    await expectDrawn(chart, [[0], [1], [2]]);
    await page.getByRole('button', { name: 'Together' }).click();
    await expectDrawn(chart, [[0, 1, 2]]);
    await page.getByRole('button', { name: 'Cluster 1' }).click();
    await expectDrawn(chart, [[1]]);

    const attributes = (selector, name) =>
      page.locator(selector).evaluateAll((all, name) => all.map((each) => each.getAttribute(name)), name);
    const { from, to } = clusterings.flatMap(({ changes }) => changes).find(({ station }) => station === 'sim-04');
    expect(await attributes('#strip a[href$="sim-04"] rect', 'fill')).toEqual([from, to].map(colourOf));
    expect((await attributes('#map .spots', 'd')).join('').match(/M/g)).toHaveLength(24);
    expect(await page.locator('#anomalies .flagged a').first().textContent()).toBe('sim-09');
  });

  it('says what each cluster is, and draws shapes on one scale', async () => {
    const curves = [1, 10, 100, 1000].flatMap((size) =>
      [6, 18].map((peak) => Array.from({ length: 24 }, (_, t) => size * (t === peak ? 9 : 1))),
    );
    const settings = { clusters: 2, method: 'kmeans', scale: 'shape' };
    const [clustering] = await clusterAll([frameOfCurves({ load: curves })], settings);
    const server = await serve();
    server.publish(clustering);
    const page = await open(server.url);
    const card = page.getByRole('button', { name: `Cluster ${clustering.assignments[1].cluster}` });
    expect(await card.textContent()).toMatch(/4 stations.*peak at 18.*s0001, s0003/);
    await sees(page.locator('#curves'), "standard deviations from each station's mean");

    const { variables } = await server.json('/page/overview');
    const tops = variables[0].clusters.flatMap(({ typical, members }) =>
      [typical, ...members].map((c) => Math.max(...c)),
    );
    expect(tops).toEqual(Array(10).fill(expect.closeTo(Math.sqrt(23), 2)));
  });

  it("shows aimfc's patterns, and the mix of each cluster and station", async () => {
    const bump = (hour, at) => 10 * Math.exp(-(((hour - at) / 2) ** 2));
    const curves = [0, 0.1, 0.2, 0.8, 0.9, 1].map((early) =>
      Array.from({ length: 24 }, (_, hour) => early * bump(hour, 6) + (1 - early) * bump(hour, 18)),
    );
    const settings = { clusters: 2, method: 'aimfc', param: { factors: 2, basis: 20 } };
    const server = await serve();
    server.publish(...(await clusterAll([frameOfCurves({ load: curves })], settings)));
    const page = await open(server.url);
    const tenths = async (scope) => {
      await scope.locator('.mixes').waitFor();
      const cells = await scope.locator('.mixes td').allTextContents();
      return cells.map((text) => Math.round(Number.parseInt(text, 10) / 10)).sort();
    };
    expect(await tenths(page.locator('#patterns'))).toEqual([1, 1, 9, 9]);
    await expect.poll(() => page.locator('#patterns canvas').count()).toBe(2);
    await page.getByRole('link', { name: 's0002' }).first().click();
    expect(await tenths(page.getByRole('dialog'))).toEqual([2, 8]);
  });

  it("shows a station's readings, fit, filled gaps and similar windows", async () => {
    const match = { network: 'simulated', windowStart: '2024-01-02', windowEnd: '2024-01-09', distance: 0.25 };
    const findSimilar = async ({ station, among }) => [{ ...match, station: `${among} than ${station}` }];
    const server = await serve({ findSimilar });
    server.publish(...clusterings);
    const page = await open(server.url, { width: 390, height: 800 });
    await page.getByLabel('Find a station').fill('M-04');
    await page.keyboard.press('Enter');

    const dialog = page.getByRole('dialog');
    const { frame, assignments } = clusterings.at(-1);
    const [{ variable, O }] = frame.views;
    await sees(dialog.locator('figcaption', { hasText: variable }), `${O.filter((row) => !row[4]).length} gaps filled`);
    const chart = dialog.getByRole('img', { name: `Chart of ${variable}` });
    await expectDrawn(chart, [[assignments[4].cluster]]);
    await sees(dialog.locator('#similar'), 'earlier than sim-04');
    await page.keyboard.press('Escape');
    await dialog.waitFor({ state: 'detached' });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  });

  it('asks for the token, and keeps names as text', async () => {
    const server = await serve({ token: 'sesame' });
    server.publish(clusterings[0], await clusteringOf(AWKWARD, { network: AWKWARD[0], variable: AWKWARD[0] }));
    const page = await open(server.url);
    for (const [token, outcome] of [
      ['guess', 'That token was refused.'],
      ['sesame', '6 stations in 2 clusters'],
    ]) {
      await page.getByLabel('Token').fill(token);
      await page.keyboard.press('Enter');
      await sees(page, outcome);
    }
    expect((await page.locator('#members a').allTextContents()).sort()).toEqual(AWKWARD.toSorted());
    await page.locator('#members').getByText('R&D').click();
    await sees(page.getByRole('dialog'), 'Confidence');
    expect(await page.locator('dialog h1').textContent()).toBe(AWKWARD[3]);
    expect(await page.locator('#markup').count()).toBe(0);
    await page.keyboard.press('Escape');
    await page.getByLabel('Network').selectOption('simulated');
    await sees(page, '24 stations in 3 clusters');
  });

  it('shows the unit of a variable', async () => {
    const spec = { windowMs: DAY, hopMs: DAY, binMs: HOUR, graceMs: HOUR };
    const [frame] = simulate({ stations: 12, variables: 1 }, 1, spec).frames;
    const views = frame.views.map((view) => ({ ...view, unit: 'µg/m³' }));
    const server = await serve();
    server.publish(...(await clusterAll([{ ...frame, views }], { clusters: 3, method: 'kmeans', scale: 'level' })));
    const page = await open(server.url);
    await sees(page, 'µg/m³');
    await page.getByRole('link', { name: frame.stations[0] }).first().click();
    await sees(page.getByRole('dialog'), 'µg/m³');
  });

  it('stays small at 10,000 stations, and still finds each', async () => {
    const spec = { windowMs: DAY, hopMs: DAY, binMs: HOUR, graceMs: HOUR };
    const { network, frames } = simulate({ stations: 10_000, variables: 1 }, 1, spec);
    const server = await serve({ coordinates: network.coordinates });
    server.publish(...(await clusterAll(frames, { clusters: 3, method: 'kmeans' })));
    expect((await (await server.get('/page/overview')).text()).length).toBeLessThan(500_000);
    const page = await open(server.url);
    await sees(page, 'A sample: 100 of 10,000 stations');
    expect(await page.locator('*').count()).toBeLessThan(1000);
    await page.getByLabel('Find a station').fill('9998');
    await page.getByRole('link', { name: 'sim-9998' }).first().click();
    await sees(page.getByRole('dialog'), 'Coverage');
  });

  it('is written by fit --report as one file that needs no server', async () => {
    const names = ['</script><b id=markup>', ...'bcdefgh'];
    const rows = names.map((name, j) => [
      name,
      ...Array.from({ length: 12 }, (_, t) => (t === j ? '' : (j % 2 ? t : -t) + j / 10)),
    ]);
    const table = [['id', ...Array(12).keys()], ...rows].join('\n');
    const path = scratch({ 'load.csv': table });
    const report = (file) =>
      runCli(['fit', path('load.csv'), '--clusters', '2', '--backend', 'wasm', '--report', file]);

    expect(await report(path('load.csv'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('read and written'),
    });
    expect(readFileSync(path('load.csv'), 'utf8')).toBe(table);

    expect((await report(path('report.html'))).code).toBe(0);
    const page = await open(pathToFileURL(path('report.html')).href);
    await sees(page, '8 stations in 2 clusters');
    await expectDrawn(page.locator('#curves'), [[0], [1]]);
    await page.locator('#members').getByText(names[0]).click();
    await sees(page.getByRole('dialog'), '1 gap filled');
    expect(await page.locator('#markup').count()).toBe(0);
  });
});

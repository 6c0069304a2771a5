import { cpSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { readingsOf } from '../../dist/readings/collect.js';
import { SimulatedNetwork } from '../../dist/simulation/network.js';
import { ndjson } from '../kafka/streams.js';
import { serve } from '../monitoring/served.js';
import { chromiumPath, launchBrowser } from '../support/browser.js';
import { runCli, scratch } from '../support/cli.js';
import { binsOf, FIRST_HOUR, HOUR_MS, newStage, recordsOf, soundReading } from '../support/health.js';
import { describeGiven } from '../support/shared-data.js';

const ONSET = 300;

it('serves open and closed incidents, and counts them by kind', async () => {
  const server = await serve();
  const stage = newStage(undefined, { onUpdate: (update) => server.report({ type: 'incidents', ...update }) });
  const read = (j, hour) =>
    j === 1 && hour >= 200 && hour < 230 ? Number.NaN : (j === 3 && hour >= ONSET ? 10 : 1) * soundReading(j, hour);
  await recordsOf(binsOf(14, read), stage);

  const listed = async (query) => (await server.json(`/api/incidents${query}`)).map(({ station }) => station);
  const queries = ['', '?state=closed', '?state=all&network=city', '?state=all&station=s1'];
  expect(await Promise.all(queries.map(listed))).toEqual([['s3'], ['s1'], ['s3', 's1'], ['s1']]);
  expect((await server.json('/api/incidents'))[0].message).toBe(
    'flow has read 10 times what its peers predict for 36 hours.',
  );
  expect((await server.get('/api/incidents?state=shut')).status).toBe(400);

  const metrics = async () =>
    (await (await server.get('/metrics')).text()).match(/^curvestream_\w*incident.* [^0].*$/gm);
  expect(await metrics()).toEqual([
    'curvestream_incidents_total{network="city",kind="silent"} 1',
    'curvestream_incidents_total{network="city",kind="gain"} 1',
    'curvestream_open_incidents{network="city",kind="gain"} 1',
    `curvestream_incident_onset_timestamp_seconds{network="city",station="s3",variable="flow",kind="gain"} ${(FIRST_HOUR + ONSET) * 3600}`,
  ]);
  server.report({ type: 'released', network: 'city' });
  expect(await metrics()).toBeNull();
});

it('goes on from a version 1 state with no history, and then finds faults', async () => {
  const fixture = (name) => new URL(`../fixtures/state-1/${name}`, import.meta.url);
  const { flags, readings } = JSON.parse(readFileSync(fixture('sequel.json')));
  const path = scratch();
  cpSync(fixture('folder'), path('state'), { recursive: true });
  const startMs = Date.parse(readings[0].time);
  const faults = [{ station: 2, atMs: startMs + 36 * HOUR_MS, fault: 'dead' }];
  const network = new SimulatedNetwork({ stations: 12, variables: 2, missing: 0, lacking: 0, startMs, faults });
  const input = ndjson([...network.batches(48)].flatMap(readingsOf));
  const { records, stderr } = await runCli(['run', '-', ...flags, '--state', path('state'), '--idle', '0'], { input });
  expect(stderr).toMatch(/Resuming after.*too little history/s);
  expect(records.find(({ type }) => type === 'window').health).toEqual({ open: 0, learning: 12 });
  expect(records.filter(({ type }) => type === 'incident')).toMatchObject([{ station: 'sim-02', kind: 'silent' }]);
});

describeGiven(chromiumPath, 'Chromium (on the PATH, or set CHROMIUM)', "the demo's report", () => {
  it('lists several kinds first, the open before the closed, and plots each with its onset', async () => {
    const report = scratch()('report.html');
    const [browser, { records }] = await Promise.all([
      launchBrowser(),
      runCli(['demo', '--days', '26', '--speed', '0', '--backend', 'wasm', '--report', report]),
    ]);
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(pathToFileURL(report).href);
    const rows = page.locator('#incidents li');
    await rows.first().waitFor();

    const last = [...new Map(records.flatMap((record) => (record.id ? [[record.id, record]] : []))).values()];
    const classes = last.map(({ event }) => (event === 'closed' ? 'ordinary' : 'flagged')).sort();
    expect(await rows.evaluateAll((all) => all.map(({ className }) => className))).toEqual(classes);
    expect(await rows.locator('.kind').allTextContents()).toEqual(
      expect.arrayContaining(['silent', 'stuck', 'drift', 'spikes', 'clock', 'gain']),
    );
    await rows.filter({ hasText: 'sim-44' }).getByRole('link').click();
    const dialog = page.getByRole('dialog');
    await dialog.locator('canvas').first().waitFor();
    expect(await dialog.textContent()).toMatch(/stuck.*since 1[12] Jan.*expected.*onset/);
  });
});

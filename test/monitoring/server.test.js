import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { isLoopback, tokenFrom } from '../../src/monitoring/access.js';
import { extendHistory } from '../../src/monitoring/history.js';
import { runCli, scratch, startCli } from '../support/cli.js';
import { AWKWARD, clusteringOf, eventfulWeeks, serve } from './served.js';

let clusterings;
beforeAll(async () => {
  ({ clusterings } = await eventfulWeeks());
});

const respond = async (url, headers) => (await once(get(url, { headers, agent: false }), 'response'))[0];

describe('probes', () => {
  it('is healthy from the start, and ready only while the pipeline says so', async () => {
    const server = await serve();
    const probe = async (path) => server.get(path).then(async (reply) => [reply.status, await reply.text()]);
    expect(await probe('/healthz')).toEqual([200, 'ok\n']);
    expect(await probe('/readyz')).toEqual([503, 'starting\n']);
    server.report({ type: 'readiness', isReady: true });
    expect(await probe('/readyz')).toEqual([200, 'ok\n']);
    server.report({ type: 'readiness', isReady: false, reason: 'Kafka is away' });
    expect(await probe('/readyz')).toEqual([503, 'Kafka is away\n']);
  });
});

describe('the JSON API', () => {
  it("gives the latest window's records, and the changes before it", async () => {
    const server = await serve();
    server.publish(...clusterings);
    const latest = clusterings.at(-1);
    expect(await server.json('/api/networks')).toEqual([latest.summary]);
    expect(await server.json('/api/assignments')).toEqual(latest.assignments);
    expect(await server.json('/api/assignments?station=sim-04')).toEqual([latest.assignments[4]]);
    const changes = await server.json('/api/changes');
    expect(changes).toEqual(clusterings.flatMap((each) => each.changes));
    expect(changes.map(({ station }) => station)).toContain('sim-04');

    const curves = await server.json('/api/curves');
    expect(curves).toHaveLength(9);
    const { values } = curves.find(
      ({ cluster, variable }) => cluster === 1 && variable === latest.frame.views[0].variable,
    );
    expect(values).toEqual([...latest.typicalCurves(0).get(1)].map((value) => expect.closeTo(value, 3)));
  });

  it('joins the pieces of a long answer into one list', async () => {
    const server = await serve();
    const clustering = await clusteringOf(Array.from({ length: 1001 }, (_, j) => `s${j}`));
    server.publish(clustering);
    expect(await server.json('/api/assignments')).toEqual(clustering.assignments);
  });

  it('finds a station of any name', async () => {
    const server = await serve();
    server.publish(await clusteringOf(AWKWARD));
    for (const station of AWKWARD) {
      expect(await server.json(`/api/assignments?${new URLSearchParams({ station })}`)).toMatchObject([{ station }]);
    }
  });

  it('asks which network is meant, until one is handed over', async () => {
    const server = await serve();
    expect(await server.json('/api/curves')).toEqual({ error: 'No window has closed yet.' });
    server.publish(clusterings[0], await clusteringOf(AWKWARD, { network: 'other' }));
    expect((await server.json('/api/assignments')).error).toContain('?network=NAME');
    expect(await server.json('/api/assignments?network=other')).toHaveLength(AWKWARD.length);
    server.report({ type: 'released', network: 'other' });
    expect(await server.json('/api/assignments')).toHaveLength(24);
  });

  it.each([
    ['/api/assignments?network=nope', 404, 'no network "nope"'],
    ['/api/assignments?station=nope', 404, 'no station "nope"'],
    ['/api/assignment', 404, '/api/assignments'],
    ['/api/similar', 400, '?station=NAME'],
    ['/api/similar?station=a&at=2024-01-01T10:00', 400, 'at: expected'],
    ['/api/similar?station=a&count=101', 400, 'count: expected'],
    ['/api/similar?station=a&among=some', 400, 'among: expected'],
  ])('refuses %s with the way out', async (path, status, advice) => {
    const server = await serve({ findSimilar: async () => [] });
    server.publish(clusterings[0]);
    const reply = await server.get(path);
    expect([reply.status, (await reply.json()).error]).toEqual([status, expect.stringContaining(advice)]);
  });

  it('is read-only, and says when there is no archive', async () => {
    const server = await serve();
    expect((await server.get('/api/networks', { method: 'POST' })).status).toBe(405);
    expect((await server.json('/api/similar?station=a')).error).toContain('--archive');
  });

  it('keeps the cause of its own failure for the log', async () => {
    const failure = new Error('the disk is gone');
    const server = await serve({ findSimilar: () => Promise.reject(failure) });
    const reply = await server.get('/api/similar?network=n&station=a');
    expect([reply.status, await reply.text()]).toEqual([500, expect.not.stringContaining('disk')]);
    expect(server.errors).toEqual([failure]);
  });
});

describe('access', () => {
  it('wants the token for all data, and not for the probes or the empty page', async () => {
    const server = await serve({ token: 'sesame' });
    const statusOf = async (path, token) =>
      (await server.get(path, { headers: token ? { authorization: `Bearer ${token}` } : {} })).status;
    for (const path of ['/metrics', '/api/networks', '/page/status']) {
      expect([await statusOf(path), await statusOf(path, 'sesam'), await statusOf(path, 'sesame')]).toEqual([
        401, 401, 200,
      ]);
    }
    expect([await statusOf('/'), await statusOf('/healthz'), await statusOf('/readyz')]).toEqual([200, 200, 503]);
  });

  it('takes an empty token for a mistake', () => {
    expect(() => tokenFrom({ CURVESTREAM_TOKEN: ' ' })).toThrow('is empty');
    expect(tokenFrom({ CURVESTREAM_TOKEN: 'sesame\n' })).toBe('sesame');
    expect(tokenFrom({})).toBeUndefined();
  });

  it.each([
    ['localhost:80', 200],
    ['[::1]:9464', 200],
    ['127.0.0.1', 200],
    ['elsewhere.test', 403],
    ['localhost.elsewhere.test:9464', 403],
  ])('on loopback answers the Host %s with %i', async (host, status) => {
    const { url } = await serve();
    expect((await respond(`${url}/metrics`, { host })).resume().statusCode).toBe(status);
  });

  it('does not take a wildcard address for loopback', () => {
    expect(['127.0.0.1', '::1', '::ffff:127.0.0.1', '0.0.0.0', '::'].map(isLoopback)).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
  });

  it('makes no more for a client that stops reading, and drops it', async () => {
    const total = 1_000_000;
    let made = 0;
    const record = { toJSON: () => String(++made).padEnd(1000) };
    const server = await serve({ stallMs: 100, findSimilar: async () => new Array(total).fill(record) });
    const response = await respond(`${server.url}/api/similar?network=n&station=a`);
    const counts = [];
    await vi.waitUntil(() => counts.push(made) > 2 && counts.at(-3) === made, { interval: 500, timeout: 60_000 });
    expect(made).toBeLessThan(total / 10);
    await expect(response.toArray()).rejects.toThrow('aborted');
    expect((await server.get('/healthz')).status).toBe(200);
  });
});

it('gives a scrape the last metrics while a fit holds the thread, and new ones otherwise', async () => {
  const server = await serve();
  const readingsIn = (text) => Number(/^curvestream_readings_total (\d+)/m.exec(text)[1]);
  const scrape = async () => readingsIn(await (await server.get('/metrics')).text());
  server.report({ type: 'readings', count: 3 });
  expect(await scrape()).toBe(3);
  server.report({ type: 'readings', count: 4 });
  server.report({ type: 'fitting' });
  const script = `fetch('${server.url}/metrics').then((reply) => reply.text()).then(console.log)`;
  expect(readingsIn(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8', timeout: 60_000 }))).toBe(3);
  server.publish(clusterings[0]);
  expect(await scrape()).toBe(7);
});

describe('history', () => {
  const extend = (history, clustering) => extendHistory(history, clustering);

  it('holds a window once when it comes again after a failed commit', () => {
    const straight = clusterings.reduce(extend, undefined);
    expect(straight.changes.length).toBeGreaterThan(0);
    expect(clusterings.slice(1).reduce(extend, straight)).toEqual(straight);
  });

  it('is bounded', () => {
    const [first] = clusterings;
    const windows = Array.from({ length: 200 }, (_, endMs) => ({
      ...first,
      frame: { ...first.frame, window: { endMs } },
      changes: [{ windowEnd: new Date(endMs).toISOString() }],
    }));
    const history = windows.reduce(extend, undefined);
    expect([history.windows.length, history.changes.length, history.windows.at(-1).endMs]).toEqual([90, 100, 199]);
  });
});

describe('the command', () => {
  const DEMO = ['demo', '--days', '16', '--speed', '0', '--backend', 'wasm'];

  it('serves on loopback what it printed, with similar windows from its archive, until it is stopped', async () => {
    const demo = startCli([...DEMO, '--keep-serving', '--archive', scratch()('archive')]);
    const [, url] = await demo.until('stderr', /Serving (\S+) until/);
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    const json = async (path) => (await fetch(url + path)).json();
    const assignments = await json('/api/assignments');
    const matches = await json('/api/similar?station=sim-00&count=3&among=earlier');
    expect(matches.map(({ windowEnd }) => windowEnd <= assignments[0].windowStart)).toEqual([true, true, true]);
    // The simulator gives every third station the same type.
    const peers = await json('/api/similar?station=sim-00&count=5&at=2024-01-02');
    expect(peers.map(({ station }) => Number(station.slice(4)) % 3)).toEqual([0, 0, 0, 0, 0]);
    expect((await fetch(`${url}/api/similar?station=nope`)).status).toBe(404);

    demo.child.kill('SIGTERM');
    const { code, records } = await demo.ended;
    expect(code).toBe(0);
    expect(assignments).toEqual(records.filter(({ type }) => type === 'assignment').slice(-assignments.length));
  });

  it('names the flag when the port is taken', async () => {
    const { url } = await serve();
    const { code, stderr } = await runCli([...DEMO, '--listen', new URL(url).port]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('Choose another --listen')]);
  });
});

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { freePort, hasJavaAndMaven, startBroker } from '../../scripts/kafka/broker.js';
import { AWKWARD, clusteringOf, serve } from '../monitoring/served.js';
import { scratch, startCli } from '../support/cli.js';
import { describeGiven } from '../support/shared-data.js';
import { compose, dashboards, deployPath, readYaml } from './files.js';

const hasPrometheus = ['prometheus', 'promtool'].every((name) => spawnSync(name, ['--version']).status === 0);
const rules = readYaml('prometheus/alerts.yaml').groups.flatMap((group) => group.rules);

function promtool(args, input) {
  const { status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
}

describeGiven(hasPrometheus, 'Prometheus and promtool', 'promtool', () => {
  it('accepts the configuration, and sees every alert fire in its tests', () => {
    promtool(['check', 'config', deployPath('prometheus/prometheus.yml')]);
    promtool(['test', 'rules', deployPath('prometheus/alerts.test.yaml')]);
    const checks = readYaml('prometheus/alerts.test.yaml').tests.flatMap((test) => test.alert_rule_test);
    const fired = checks.filter((check) => check.exp_alerts).map((check) => check.alertname);
    expect([...new Set(fired)]).toEqual(rules.map(({ alert }) => alert));
  });

  it("scrapes a pod that has a token with the Kubernetes job, from the manifest's Secret", async () => {
    const [{ dns_sd_configs: _, ...job }] = readYaml('prometheus/kubernetes-scrape.yaml').scrape_configs;
    const { name, key } = readYaml('kubernetes-monitor.yaml').spec.podMetricsEndpoints[0].authorization.credentials;
    expect(job.authorization.credentials_file).toBe(`/etc/prometheus/secrets/${name}/${key}`);
    const listen = `127.0.0.1:${await freePort()}`;
    startCli(['run', '-', '--window', '1d', '--hop', '1d', '--bin', '1h', '--backend', 'wasm', '--listen', listen], {
      env: { ...process.env, [key]: 'sesame' },
    });
    job.authorization.credentials_file = scratch({ token: 'sesame' })('token');
    const ask = await startPrometheus(listen, job);
    await vi.waitFor(async () => expect((await ask('query', { query: 'curvestream_ready' })).result).toHaveLength(1), {
      timeout: 60_000,
      interval: 200,
    });
    expect((await fetch(`http://${listen}/metrics`)).status).toBe(401);
  });

  it('parses labels that hold any name', async () => {
    const server = await serve();
    server.publish(await clusteringOf(AWKWARD, { network: AWKWARD[2], variable: AWKWARD[2] }));
    promtool(['check', 'metrics'], await (await server.get('/metrics')).text());
  });
});

/** Prometheus with the stack's configuration, but for its target and pace. Returns a function that calls its API. */
async function startPrometheus(target, job = {}) {
  const config = readYaml('prometheus/prometheus.yml');
  config.global.scrape_interval = '500ms';
  config.rule_files = config.rule_files.map((name) => deployPath(`prometheus/${name}`));
  config.scrape_configs = [{ ...config.scrape_configs[0], ...job, static_configs: [{ targets: [target] }] }];
  const path = scratch({ 'prometheus.yml': stringify(config) });
  const address = `127.0.0.1:${await freePort()}`;
  const flags = {
    'config.file': path('prometheus.yml'),
    'storage.tsdb.path': path('data'),
    'web.listen-address': address,
  };
  const child = spawn(
    'prometheus',
    Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
    { stdio: 'ignore' },
  );
  onTestFinished(() => child.kill('SIGKILL') && once(child, 'exit'));
  return async (endpoint, query) => {
    const { data, error } = await (
      await fetch(`http://${address}/api/v1/${endpoint}?${new URLSearchParams(query)}`)
    ).json();
    if (error) throw new Error(`${JSON.stringify(query)}: ${error}`);
    return data;
  };
}

/** The stack's simulator, by its own command line. */
function startSimulator(broker) {
  const sides = compose.services.simulator.command[0].replace('kafka:9092', broker.address).split(' | ');
  const [source, sink] = sides.map((side) => startCli(side.split(' ').slice(1)).child);
  source.stdout.pipe(sink.stdin);
}

const interpolate = (text, values) => text.replace(/\$(\w+)/g, (_, name) => values[name] ?? expect.fail(`$${name}`));

/** Gives each variable the value that Grafana would start with. */
async function variablesOf({ templating }, ask) {
  const values = { __range: '1h', __rate_interval: '1m' };
  for (const { name, query, allValue } of templating.list.filter(({ type }) => type === 'query')) {
    const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(interpolate(query, values));
    const options = await ask(`label/${label}/values`, { 'match[]': selector });
    expect(options, query).toHaveLength(1);
    values[name] = allValue ?? options[0];
  }
  return values;
}

async function panelsWithoutData(dashboard, ask) {
  const values = await variablesOf(dashboard, ask);
  const end = Date.now() / 1000;
  const empty = [];
  for (const { title, targets } of dashboard.panels) {
    for (const { expr, instant, legendFormat } of targets) {
      const query = interpolate(expr, values);
      const { result } = await (instant
        ? ask('query', { query })
        : ask('query_range', { query, start: end - 5, end, step: 1 }));
      const labels = legendFormat.match(/(?<=\{\{)\w+/g) ?? [];
      const isDrawn = ({ metric, value, values }) =>
        Number.isFinite(Number((value ?? values.at(-1))[1])) && labels.every((label) => label in metric);
      if (!result.some(isDrawn)) empty.push(`${title}: ${query}`);
    }
  }
  return empty;
}

describeGiven(
  hasPrometheus && hasJavaAndMaven(),
  'Prometheus, Java 17 and Maven',
  'the stack without containers',
  () => {
    it('gives every query of every panel data, and every alert its metrics', { timeout: 600_000 }, async () => {
      const listen = `127.0.0.1:${await freePort()}`;
      const ask = await startPrometheus(listen);
      const broker = await startBroker();
      onTestFinished(() => broker.remove());
      const flags = ['--kafka-brokers', broker.address, '--listen', listen, '--backend', 'wasm'];
      const pipeline = startCli(['run', deployPath('pipeline.yaml'), ...flags]);
      await pipeline.until('stderr', /"Ready\."/);
      startSimulator(broker);

      const waitFor = (check) => vi.waitFor(check, { timeout: 180_000, interval: 1000 });
      await waitFor(async () => {
        const { result } = await ask('query', { query: 'curvestream_changes_total > 0' });
        expect(result).toHaveLength(1);
      });
      for (const dashboard of dashboards) {
        await waitFor(async () => expect(await panelsWithoutData(dashboard, ask)).toEqual([]));
      }
      const needed = rules.flatMap(({ expr }) => expr.match(/curvestream_\w+/g));
      expect(await ask('label/__name__/values')).toEqual(expect.arrayContaining(needed));

      const exposition = await (await fetch(`http://${listen}/metrics`)).text();
      promtool(['check', 'metrics'], exposition);
      expect(exposition).not.toMatch(/^curvestream_readings_dropped_total.* [1-9]/m);
    });
  },
);

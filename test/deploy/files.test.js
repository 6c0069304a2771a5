import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { pipelineHealth } from '../../scripts/dashboards/pipeline-health.js';
import { stations } from '../../scripts/dashboards/stations.js';
import { loadConfig } from '../../src/pipeline/config.js';
import { runGroups } from '../../src/pipeline/settings.js';
import { serve } from '../monitoring/served.js';
import { scratch } from '../support/cli.js';
import { compose, dashboards, deployPath, readYaml } from './files.js';

describe('the dashboards', () => {
  it('are what "npm run dashboards" writes', () => {
    expect(dashboards).toEqual(JSON.parse(JSON.stringify([pipelineHealth, stations])));
  });

  it('take the data source from their variable', () => {
    for (const { panels, templating } of dashboards) {
      expect(templating.list.map(({ name }) => name)).toEqual(['datasource', 'job', 'network']);
      const sources = panels.flatMap((panel) => [panel, ...panel.targets]).map(({ datasource }) => datasource.uid);
      expect(new Set(sources)).toEqual(new Set(['$datasource']));
    }
  });
});

describe('the Compose stack', () => {
  const { services } = compose;
  const mounts = Object.values(services).flatMap(({ volumes = [] }) => volumes.map((volume) => volume.split(':')));
  /** The file of the repository that a container sees at `path`. */
  const mounted = (path) => {
    const [from, to] = mounts.find(([, to]) => path.startsWith(to));
    return deployPath(from + path.slice(to.length));
  };

  it('mounts files that exist, where each service looks for them', () => {
    const [provider] = readYaml('grafana/provisioning/dashboards/curvestream.yaml').providers;
    const paths = [
      ...mounts.map(([, to]) => to),
      services.curvestream.command[1],
      services.grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH,
      `${provider.options.path}/pipeline-health.json`,
      '/etc/prometheus/prometheus.yml',
    ];
    expect(paths.filter((path) => !existsSync(mounted(path)))).toEqual([]);
  });

  it('has each service address the next by its name and port', async () => {
    const config = await loadConfig(runGroups, [mounted(services.curvestream.command[1])], {});
    expect(`PLAINTEXT://${config.kafkaBrokers}`).toBe(services.kafka.environment.KAFKA_ADVERTISED_LISTENERS);
    const [job] = readYaml('prometheus/prometheus.yml').scrape_configs;
    expect(job.static_configs).toEqual([{ targets: [`curvestream:${config.listen.port}`] }]);
    const [source] = readYaml('grafana/provisioning/datasources/prometheus.yaml').datasources;
    expect(source.url).toBe(`http://prometheus:${services.prometheus.ports[0].split(':')[2]}`);
  });

  it('publishes ports on loopback only', () => {
    const hosts = Object.values(services).flatMap(({ ports = [] }) => ports.map((port) => port.split(':')[0]));
    expect(new Set(hosts)).toEqual(new Set(['127.0.0.1']));
  });
});

describe('the Kubernetes manifest', () => {
  it('holds a valid pipeline, and probes paths that answer without the token', async () => {
    const objects = parseAllDocuments(readFileSync(deployPath('kubernetes.yaml'), 'utf8')).map((each) => each.toJS());
    const find = (wanted) => objects.find(({ kind }) => kind === wanted);
    const [container] = find('Deployment').spec.template.spec.containers;
    const name = container.args[1].replace(`${container.volumeMounts[0].mountPath}/`, '');
    const config = await loadConfig(runGroups, [scratch(find('ConfigMap').data)(name)], {});
    expect(config.listen).toEqual({ host: '0.0.0.0', port: container.ports[0].containerPort });

    const server = await serve({ token: 'sesame' });
    server.report({ type: 'readiness', isReady: true });
    for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
      expect((await server.get(container[probe].httpGet.path)).status).toBe(200);
    }
  });
});

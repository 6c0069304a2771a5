// Writes the Grafana dashboards to deploy/grafana/dashboards/.
import { writeFileSync } from 'node:fs';
import { pipelineHealth } from './pipeline-health.js';
import { stations } from './stations.js';

for (const [name, dashboard] of Object.entries({ stations, 'pipeline-health': pipelineHealth })) {
  const file = new URL(`../../deploy/grafana/dashboards/${name}.json`, import.meta.url);
  writeFileSync(file, `${JSON.stringify(dashboard, null, 2)}\n`);
}

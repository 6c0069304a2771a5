import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

export const deployPath = (name) => join(import.meta.dirname, '../../deploy', name);
export const readYaml = (name) => parse(readFileSync(deployPath(name), 'utf8'), { merge: true });

export const compose = readYaml('compose.yaml');
export const dashboards = readdirSync(deployPath('grafana/dashboards'))
  .sort()
  .map((name) => JSON.parse(readFileSync(deployPath(`grafana/dashboards/${name}`), 'utf8')));

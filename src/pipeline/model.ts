import { readCoordinates, readLabels } from '../connectors/files/tables.js';
import { InputError } from '../errors.js';
import type { HealthSettings } from '../health/settings.js';
import { useBackend } from '../math/backend.js';
import { checkFilling, type FillRequest } from '../methods/filling/settings.js';
import type { SourceParams } from '../methods/labelling/params.js';
import { checkParams } from '../methods/params.js';
import { findMethod } from '../methods/registry.js';
import type { Runtime } from '../monitoring/runtime.js';
import type { UnitOptions } from '../network/unit.js';
import type { InputSettings } from '../readings/settings.js';
import { explain } from '../scaling/choice.js';
import { Clusterer } from '../tracking/clusterer.js';
import type { RecordSettings } from '../tracking/output.js';
import { watchLabels } from './label-watch.js';
import type { ClusteringSettings } from './settings.js';
import { readSource } from './source.js';

/** Reads the files that the settings name, checks the method's options, and only then loads a backend. */
export async function prepareModel(
  settings: ClusteringSettings & Partial<InputSettings & FillRequest & HealthSettings & RecordSettings>,
  runtime: Runtime,
  readings?: number,
): Promise<UnitOptions> {
  const { hooks, log } = runtime;
  const labels = settings.labels === undefined ? undefined : await readLabels(settings.labels, settings, hooks);
  const coordinates =
    settings.stations === undefined ? undefined : await readCoordinates(settings.stations, settings, hooks);
  const { clusters, scale, method, param, seed, minCoverage } = settings;
  const source = await readSource(checkParams(findMethod(method), param) as SourceParams, settings, runtime);
  const options: UnitOptions = {
    clusters,
    scale,
    method,
    param,
    seed,
    minCoverage,
    labels,
    coordinates,
    source,
    onScale: (choice, where) => log.info({ ...where, scale: choice.scale }, explain(where.variable, choice)),
    onFit: () => runtime.report({ type: 'fitting' }),
    timezone: settings.timezone,
    ...checkFilling(settings),
    incidents: settings.health
      ? {
          sensitivity: settings.sensitivity ?? 1,
          onUpdate: (update) => runtime.report({ type: 'incidents', ...update }),
          onNotice: (message, network) => log.info({ network }, message),
        }
      : undefined,
  };
  Clusterer.check(options);
  if (settings.patterns && !findMethod(method).hasPatterns) {
    throw new InputError(`Method ${method} has no patterns to write. Use --method aimfc, or leave out --patterns.`);
  }
  watchLabels(options, settings.labels, runtime);
  const { name, reason } = await useBackend(settings.backend, readings);
  log.info({ backend: name }, `Computing on the ${name} backend: ${reason}.`);
  return options;
}

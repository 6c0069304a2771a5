import type { Fingerprint } from '../connectors/state/fingerprint.js';
import { formatDuration } from '../duration.js';
import { checkParams } from '../methods/params.js';
import { findMethod } from '../methods/registry.js';
import { kebabCase } from '../setting.js';
import type { ClustererOptions } from '../tracking/clusterer.js';
import type { WindowSpec } from '../windows/spec.js';

/** The settings that give saved bins and models their meaning. The grace, the seed or the labels may change. */
export function fingerprintOf(spec: WindowSpec, { method, clusters, param }: ClustererOptions): Fingerprint {
  const entry = findMethod(method);
  const defaults = { ...checkParams(entry, {}), ...entry.formerDefaults };
  // Only those that differ from their default, so that a method can gain a parameter and still read its old state.
  const params = Object.entries(checkParams(entry, param))
    .filter(([name, value]) => value !== undefined && JSON.stringify(value) !== JSON.stringify(defaults[name]))
    .map(([name, value]) => [`--param ${kebabCase(name)}`, JSON.stringify(value)]);
  const treatments = Object.entries(spec.treating?.treat ?? {}).map(([name, kind]) => [`--treat ${name}`, kind]);
  return {
    '--window': formatDuration(spec.windowMs),
    '--hop': formatDuration(spec.hopMs),
    '--bin': formatDuration(spec.binMs),
    '--method': entry.id,
    '--clusters': String(clusters),
    ...Object.fromEntries([...params, ...treatments]),
  };
}

import type { z } from 'zod';
import { archiveSettings } from '../archive/settings.js';
import { outputSettings } from '../connectors/output.js';
import { stateSettings } from '../connectors/state/settings.js';
import { healthSettings } from '../health/settings.js';
import { kafkaSettings } from '../kafka/settings.js';
import { backendSettings } from '../math/settings.js';
import { fillingSettings } from '../methods/filling/settings.js';
import { methodSettings } from '../methods/settings.js';
import { logSettings } from '../monitoring/log.js';
import { reportSettings, serverSettings } from '../monitoring/settings.js';
import { inputSettings } from '../readings/settings.js';
import { type Settings, text } from '../setting.js';
import { windowSettings } from '../windows/settings.js';

/** What every command that clusters takes. */
export const clusteringSettings = {
  ...methodSettings,
  labels: text('FILE').optional().describe('CSV of station,label for the stations you know'),
  stations: text('FILE').optional().describe('CSV of station,lon,lat'),
  ...backendSettings,
};
export type ClusteringSettings = Settings<typeof clusteringSettings>;

/** The settings of `run`, under the headings of its help. */
export const runGroups = {
  Clustering: clusteringSettings,
  Windows: windowSettings,
  Health: healthSettings,
  Output: { ...outputSettings, ...fillingSettings, ...reportSettings, ...stateSettings },
  Archive: archiveSettings,
  Monitoring: { ...serverSettings, ...logSettings },
  Input: inputSettings,
  Kafka: kafkaSettings,
};

export type RunConfig = Config<typeof runGroups>;

/** The checked settings of all groups, with the files to read. */
export type Config<Groups extends Record<string, z.ZodRawShape>> = Intersection<
  { [Heading in keyof Groups]: Settings<Groups[Heading]> }[keyof Groups]
> & { readonly inputs: readonly string[] };

export type Intersection<Union> = (Union extends unknown ? (part: Union) => void : never) extends (
  whole: infer All,
) => void
  ? All
  : never;

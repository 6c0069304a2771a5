import type { z } from 'zod';
import { archiveSettings } from '../archive/settings.js';
import { kafkaSettings, replaySettings } from '../connectors/kafka/settings.js';
import { outputSettings } from '../connectors/output.js';
import { stateSettings } from '../connectors/state/settings.js';
import { backendSettings } from '../math/settings.js';
import { fillingSettings } from '../methods/filling/settings.js';
import { clusterCount, methodSettings } from '../methods/settings.js';
import { logSettings } from '../monitoring/log.js';
import { reportSettings, serverSettings } from '../monitoring/settings.js';
import { inputSettings } from '../readings/settings.js';
import { choice, integer, list, type Settings, text, toggle } from '../setting.js';
import { demoSettings } from '../simulation/settings.js';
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
  Output: { ...outputSettings, ...fillingSettings, ...stateSettings },
  Archive: archiveSettings,
  Monitoring: { ...serverSettings, ...logSettings },
  Input: inputSettings,
  Kafka: kafkaSettings,
};

export const fitGroups = {
  Clustering: clusteringSettings,
  Output: { ...outputSettings, ...fillingSettings, ...reportSettings, ...logSettings },
  Input: inputSettings,
};

const { method, param, ...sharedByMethods } = clusteringSettings;
const { idle, ...fileWindowSettings } = windowSettings;

export const compareGroups = {
  Comparison: {
    methods: list('ID,...').optional().describe('the methods to try (default: every clustering method)'),
    as: choice('readings', 'curves').optional().describe('what the files hold (default: readings, if they can be)'),
    windows: integer(1, 100).default(2).describe('how many windows of the readings to draw'),
    sample: integer(5).default(300).describe('most stations to draw'),
    repeats: integer(1, 100).default(3).describe('disturbed copies of each sample'),
    ...sharedByMethods,
    labels: sharedByMethods.labels.describe('CSV of station,label, to score the methods by'),
    ...logSettings,
  },
  Windows: fileWindowSettings,
  Input: inputSettings,
};

export const demoGroups = {
  Simulation: demoSettings,
  Clustering: { ...methodSettings, clusters: clusterCount.default(3), ...backendSettings },
  Output: { ...outputSettings, archive: archiveSettings.archive },
  Monitoring: runGroups.Monitoring,
};

export const replayGroups = { Kafka: replaySettings, Input: inputSettings, Monitoring: logSettings };

export const inspectGroups = {
  Output: { readings: toggle().optional().describe('print the decoded readings as NDJSON instead'), ...logSettings },
  Input: inputSettings,
};

export type InspectConfig = Config<typeof inspectGroups>;
export type RunConfig = Config<typeof runGroups>;
export type FitConfig = Config<typeof fitGroups>;
export type CompareConfig = Config<typeof compareGroups>;
export type DemoConfig = Config<typeof demoGroups>;

/** The checked settings of all groups, with the files to read. */
export type Config<Groups extends Record<string, z.ZodRawShape>> = Intersection<
  { [Heading in keyof Groups]: Settings<Groups[Heading]> }[keyof Groups]
> & { readonly inputs: readonly string[] };

type Intersection<Union> = (Union extends unknown ? (part: Union) => void : never) extends (whole: infer All) => void
  ? All
  : never;

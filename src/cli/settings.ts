import { archiveSettings, querySettings, searchSettings } from '../archive/settings.js';
import { outputSettings } from '../connectors/output.js';
import { replaySettings } from '../kafka/settings.js';
import { backendSettings } from '../math/settings.js';
import { fillingSettings } from '../methods/filling/settings.js';
import { clusterCount, methodSettings } from '../methods/settings.js';
import { logSettings } from '../monitoring/log.js';
import { reportSettings } from '../monitoring/settings.js';
import { type Config, clusteringSettings, runGroups } from '../pipeline/settings.js';
import { inputSettings } from '../readings/settings.js';
import { choice, integer, list, text, toggle } from '../setting.js';
import { demoSettings } from '../simulation/settings.js';
import { windowSettings } from '../windows/settings.js';
import { treatSettings } from '../windows/treatments/treatment.js';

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
  Health: runGroups.Health,
  Output: { ...outputSettings, ...reportSettings, archive: archiveSettings.archive },
  Monitoring: runGroups.Monitoring,
};

export const replayGroups = { Kafka: replaySettings, Input: inputSettings, Monitoring: logSettings };

export const inspectGroups = {
  Output: { readings: toggle().optional().describe('print the decoded readings as NDJSON instead'), ...logSettings },
  Variables: treatSettings,
  Input: inputSettings,
};

const { network, timezone, dateOrder, encoding, separator, decimal, missing } = inputSettings;

export const similarGroups = {
  Query: {
    archive: text('DIR').describe('the folder that "run --archive" wrote'),
    station: text('NAME').optional().describe('the station to match, unless curve files are named'),
    network: network.describe("the station's network, if several have that name"),
    at: text('TIME').optional().describe("match the station's first window that holds this time (default: its last)"),
    ...querySettings,
  },
  Search: searchSettings,
  Output: logSettings,
  Input: { timezone, dateOrder, encoding, separator, decimal, missing },
};

export type InspectConfig = Config<typeof inspectGroups>;
export type FitConfig = Config<typeof fitGroups>;
export type CompareConfig = Config<typeof compareGroups>;
export type DemoConfig = Config<typeof demoGroups>;
export type ReplayConfig = Config<typeof replayGroups>;
export type SimilarConfig = Config<typeof similarGroups>;

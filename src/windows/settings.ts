import type { InputSettings } from '../readings/settings.js';
import { duration, integer, type Settings } from '../setting.js';
import { checkWindowSpec, type WindowSpec } from './spec.js';
import { treatSettings } from './treatments/treatment.js';

export const limitSettings = {
  maxStations: integer(1).default(1_000_000).describe('most stations in one network'),
  maxVariables: integer(1).default(256).describe('most variables in one network'),
  maxNetworks: integer(1).default(10_000).describe('most networks'),
  maxCells: integer(1).default(512_000_000).describe('most stations x variables x bins in one window'),
};
export type Limits = Settings<typeof limitSettings>;

export const windowSettings = {
  window: duration().optional().describe('length of a window (default: from the files, else 7d)'),
  hop: duration().optional().describe('time between windows (default: from the files, else 1d)'),
  bin: duration().optional().describe('readings are averaged over this long (default: from the files, else 1h)'),
  grace: duration()
    .optional()
    .describe('how late a reading may arrive (default: while a window that holds it is open)'),
  idle: duration().prefault('5s').describe('close the due windows of a live network after this much silence; 0 never'),
  ...treatSettings,
  ...limitSettings,
};
export type WindowSettings = Settings<typeof windowSettings>;

/** What a spec is made from. Variables that the input's settings pick by name are never left out as housekeeping. */
export type SpecSettings = Pick<WindowSettings, 'window' | 'hop' | 'bin' | 'grace' | 'treat' | 'maxHold'> &
  Pick<InputSettings, 'variables' | 'valueColumn'>;

type Lengths = Pick<WindowSpec, 'windowMs' | 'hopMs' | 'binMs'>;
const HOUR_MS = 3_600_000;
const USUAL: Lengths = { windowMs: 168 * HOUR_MS, hopMs: 24 * HOUR_MS, binMs: HOUR_MS };
/** Seconds that people cut time by. */
const ROUND_STEPS_MS = [86_400, 21_600, 3600, 1800, 900, 600, 300, 60, 30, 10, 5, 1, 0.1, 0.01, 0.001].map(
  (s) => s * 1000,
);
/** A window needs about this many bins to show a shape. */
const FEWEST_BINS = 12;

/** Completes the lengths that were given with suggested ones, bent as little as it takes to fit. */
export function windowSpecOf(
  { window, hop, bin, grace, treat, maxHold, variables = [], valueColumn = [] }: SpecSettings,
  suggested: Lengths = USUAL,
): WindowSpec {
  const fits = (stepMs: number) =>
    (window ?? 0) % stepMs === 0 && (hop ?? 0) % stepMs === 0 && stepMs * FEWEST_BINS <= (window ?? Infinity);
  const binMs = bin ?? [suggested.binMs, ...ROUND_STEPS_MS.filter((step) => step < suggested.binMs)].find(fits) ?? 1;
  const inBins = (lengthMs: number) => Math.max(1, Math.round(lengthMs / binMs)) * binMs;

  const windowMs = window ?? inBins(Math.max(suggested.windowMs, hop ?? 0, FEWEST_BINS * binMs));
  const shorterHopMs = ROUND_STEPS_MS.find((step) => step <= windowMs / 4 && step % binMs === 0) ?? binMs;
  const hopMs = hop ?? (suggested.hopMs < windowMs ? inBins(suggested.hopMs) : shorterHopMs);
  const treating = { treat, maxHold, picked: [...variables, ...valueColumn] };
  return checkWindowSpec({ windowMs, hopMs, binMs, graceMs: grace ?? binMs, takesLate: grace === undefined, treating });
}

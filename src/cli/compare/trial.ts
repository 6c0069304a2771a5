import { type Random, sampleIndices, seededRandom } from '../../math/random.js';
import { scoreClusters } from '../../math/scores.js';
import { Clusterer, type ClustererOptions } from '../../tracking/clusterer.js';
import type { Clustering } from '../../tracking/clustering.js';
import type { Frame, View } from '../../windows/frame.js';
import { pickStations } from '../../windows/stations.js';
import type { Cohesion } from './cohesion.js';

/** What a disturbed copy of a frame keeps of its stations, and hides of their readings. */
const KEPT_STATIONS = 0.8;
const HIDDEN_READINGS = 0.1;

/** A frame, and copies of it with stations left out and readings hidden. Every method meets the same ones. */
export interface Trial {
  readonly frame: Frame;
  readonly copies: readonly { readonly whole: Frame; readonly thinned: Frame }[];
}

export interface Measures {
  /** How far the frame's clusters keep stations with their nearest peers: 0 by chance, and under 1. */
  readonly cohesion: number;
  /** The ARI between the clusters of the frame and of its copies. */
  readonly stability: number;
  /** Of hidden readings from their cluster's typical curve; 1 is the error of the network's mean. */
  readonly clusterError: number;
  /** The same from the method's estimates, which `--fill` writes. */
  readonly fillError: number;
  /** Of the quickest fit of a copy, since the first also pays for loading and compiling. */
  readonly seconds: number;
  /** Against the known classes; NaN without any. */
  readonly accuracy: number;
  readonly ari: number;
}

/** `count` of the stations, in their order. */
function someStations(frame: Frame, count: number, random: Random): Frame {
  const kept = sampleIndices(frame.stations.length, count, random).sort();
  const views = frame.views.map((view) => pickStations(view, kept));
  return { ...frame, stations: Array.from(kept, (j) => frame.stations[j]), views };
}

export function trialOf(full: Frame, { sample, repeats, seed }: Record<'sample' | 'repeats' | 'seed', number>): Trial {
  const random = seededRandom('trial', seed, full.window?.startMs ?? 0);
  const frame = someStations(full, sample, random);
  const thin = (mask: Uint8Array) => mask.map((observed) => (random() < HIDDEN_READINGS ? 0 : observed));
  const copies = Array.from({ length: repeats }, () => {
    const whole = someStations(frame, Math.round(KEPT_STATIONS * frame.stations.length), random);
    return { whole, thinned: { ...whole, views: whole.views.map((view) => ({ ...view, O: view.O.map(thin) })) } };
  });
  return { frame, copies };
}

/** Of the values that are not NaN. */
export function meanOf(values: readonly number[]): number {
  const known = values.filter((value) => !Number.isNaN(value));
  return known.reduce((sum, value) => sum + value, 0) / known.length;
}

/** Over the stations that have a cluster and a class. */
export function agreement({ assignments }: Clustering, classes?: ReadonlyMap<string, unknown>) {
  const known = assignments.filter(
    ({ station, cluster }) => cluster !== null && (classes?.get(station) ?? null) !== null,
  );
  if (known.length === 0) return { acc: Number.NaN, ari: Number.NaN };
  return scoreClusters(
    known.map(({ station }) => classes?.get(station)),
    known.map(({ cluster }) => cluster),
  );
}

/** Root mean square error on the hidden readings over that of the network's mean, which stands in where `curves` has no value. */
function relativeError({ Y, O }: View, seen: View['O'], curves: readonly (Float64Array | undefined)[]): number {
  let [ours, plain] = [0, 0];
  Y.forEach((values, bin) => {
    const level = meanOf(Array.from(values, (value, j) => (seen[bin][j] ? value : Number.NaN)));
    values.forEach((value, j) => {
      if (!O[bin][j] || seen[bin][j] || Number.isNaN(level)) return;
      const expected = curves[j]?.[bin] ?? Number.NaN;
      ours += ((Number.isNaN(expected) ? level : expected) - value) ** 2;
      plain += (level - value) ** 2;
    });
  });
  return plain > 0 ? Math.sqrt(ours / plain) : Number.NaN;
}

export async function measure(
  { frame, copies, cohesion }: Trial & { readonly cohesion: Cohesion },
  options: ClustererOptions,
  classes?: ReadonlyMap<string, unknown>,
): Promise<Measures> {
  const reference = await new Clusterer(options).update(frame);
  const clusters = new Map(reference.assignments.map(({ station, cluster }) => [station, cluster]));
  const runs: Omit<Measures, 'cohesion' | 'accuracy' | 'ari'>[] = [];
  for (const [repeat, { whole, thinned }] of copies.entries()) {
    const startMs = performance.now();
    const fit = await new Clusterer({ ...options, seed: options.seed + 1 + repeat }).update(thinned);
    const seconds = (performance.now() - startMs) / 1000;
    const errorOf = (curveOf: (v: number, j: number) => Float64Array | undefined) =>
      meanOf(
        whole.views.map((view, v) =>
          relativeError(
            view,
            thinned.views[v].O,
            whole.stations.map((_, j) => curveOf(v, j)),
          ),
        ),
      );
    runs.push({
      stability: agreement(fit, clusters).ari,
      clusterError: errorOf((v, j) => fit.typicalCurves(v).get(fit.assignments[j].cluster ?? -1)),
      fillError: errorOf((v, j) => fit.estimate(v, j)),
      seconds,
    });
  }
  const { acc: accuracy, ari } = agreement(reference, classes);
  return {
    cohesion: cohesion([...clusters.values()]),
    ...meansOf(runs),
    seconds: Math.min(...runs.map(({ seconds }) => seconds)),
    accuracy,
    ari,
  };
}

export function meansOf<Key extends string>(rows: readonly Record<Key, number>[]): Record<Key, number> {
  const keys = Object.keys(rows[0]) as Key[];
  return Object.fromEntries(keys.map((key) => [key, meanOf(rows.map((row) => row[key]))])) as Record<Key, number>;
}

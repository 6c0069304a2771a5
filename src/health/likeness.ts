import { misfitOf } from './diagnosis.js';
import type { Evidence } from './evidence.js';
import type { History } from './history.js';

const MOST_TRIED = 40;
const TWINS = 4;

/** The misfit, from position `onset` on, of column `j` as a multiple of the few other stations that it is most like now. */
export function misfitAsOthers(history: History, evidence: Evidence, j: number, onset: number): number {
  const { from, values, expected } = evidence;
  const width = history.width;
  const tried = Math.min(width, MOST_TRIED);
  const twins = Array.from({ length: tried }, (_, i) => Math.floor(((i * 0.618_034) % 1) * width))
    .map((other, i) => (tried === width ? i : other))
    .filter((other) => other !== j)
    .map((other) => {
      const curve = new Float64Array(values.length);
      let products = 0;
      let squares = 0;
      let shared = 0;
      for (let t = onset; t < values.length; t++) {
        curve[t] = history.soundValue(from + t, other);
        if (Number.isNaN(curve[t] * values[t])) continue;
        products += curve[t] * values[t];
        squares += curve[t] ** 2;
        shared++;
      }
      const factor = shared >= (values.length - onset) / 3 ? products / squares : Number.NaN;
      return { curve, factor, misfit: misfitOf(evidence, (t) => values[t] - factor * curve[t], onset) };
    })
    .filter(({ misfit }) => misfit >= 0)
    .sort((a, b) => a.misfit - b.misfit)
    .slice(0, TWINS);
  // The mean of a few has less noise than the best one, unless the best one stands alone.
  const misfits = twins.map((_, last) => {
    const meanAt = (t: number) => {
      const heard = twins.slice(0, last + 1).filter(({ curve }) => !Number.isNaN(curve[t]));
      return heard.reduce((sum, { curve, factor }) => sum + factor * curve[t], 0) / heard.length;
    };
    return misfitOf(evidence, (t) => values[t] - meanAt(t), onset);
  });
  // Readings that have shrunk to nothing are near any multiple of anything, so their errors are taken to shrink too.
  const heard = [...values.keys()].filter((t) => t >= onset && !Number.isNaN(values[t] * expected[t]));
  const [read, due] = [values, expected].map((curve) => heard.reduce((sum, t) => sum + Math.abs(curve[t]), 0));
  return Math.min(...misfits) / Math.min(1, read / due) ** 2;
}

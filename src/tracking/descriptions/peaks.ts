import { correlation, known, type Series } from './series.js';
import type { Division } from './timeline.js';

/** As shares of a curve's range: how far a peak stands out, and how level the top of a plateau is. */
const PROMINENCE = 0.15;
const PLATEAU_DEPTH = 0.1;
const MAX_LISTED = 3;

/** Where a curve is high, such as "peaks at 08:00 and 17:00". Undefined if it is flat. */
export function peaksText(values: Series, division: Division, prefix = ''): string | undefined {
  const places = walkOf(values, division);
  const heights = places.map((part) => values[part]);
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  if (!(high > low)) return undefined;
  const peaks = [...heights.keys()].filter((at) => prominenceOf(heights, at) >= PROMINENCE * (high - low));
  const top = heights.indexOf(high);
  if (peaks.length > MAX_LISTED) {
    const isSmooth = correlation(heights.slice(1), heights.slice(0, -1)) > 0.3;
    const highest = `highest ${division.at([places[top]])}`;
    return isSmooth ? `${peaks.length} ${prefix}peaks, the ${highest}` : `uneven, ${highest}`;
  }
  const where = division.at(peaks.map((at) => places[at]).sort((a, b) => a - b));
  if (peaks.length > 1) return `${prefix}peaks ${where}`;

  const around = (depth: number) => {
    let [first, last] = [top, top];
    while (heights[first - 1] >= high - depth * (high - low)) first--;
    while (heights[last + 1] >= high - depth * (high - low)) last++;
    return { length: last - first, text: `high ${division.during(places[first], places[last])}` };
  };
  const [crest, upperHalf] = [around(PLATEAU_DEPTH), around(0.5)];
  // The crest of a sine wave takes a fifth of its period, and still counts as a peak.
  if (crest.length >= Math.max(1, values.length / 4)) return prefix + upperHalf.text;
  return `${prefix}peak ${where}${upperHalf.length > 1 ? ` (${upperHalf.text})` : ''}`;
}

/** The parts that have a value, in order. A cycle is walked from its lowest part back to it, which cuts no peak in two. */
function walkOf(values: Series, { kind }: Division): number[] {
  const places = [...values.keys()].filter((part) => !Number.isNaN(values[part]));
  if (kind !== 'cycle') return places;
  const lowest = places.indexOf(values.indexOf(Math.min(...known(values))));
  return [...places.slice(lowest), ...places.slice(0, lowest + 1)];
}

/** How far one must descend from a point to reach a higher one. Of equal points, the first counts as the higher. */
function prominenceOf(heights: Series, at: number): number {
  const descent = (step: number) => {
    let lowest = heights[at];
    for (let next = at + step; next >= 0 && next < heights.length; next += step) {
      if (heights[next] > heights[at] || (heights[next] === heights[at] && step < 0)) return heights[at] - lowest;
      lowest = Math.min(lowest, heights[next]);
    }
    return Infinity;
  };
  return Math.min(descent(-1), descent(1));
}

// Statistics of short series in which NaN marks a gap.

export type Series = readonly number[];

export const known = (series: Series) => series.filter((value) => !Number.isNaN(value));

export function countOf(series: Series): number {
  let count = 0;
  for (let at = 0; at < series.length; at++) if (!Number.isNaN(series[at])) count++;
  return count;
}

export const mean = (series: Series) => moment(series, 1);

function moment(series: Series, order: 1 | 2, about = 0): number {
  let sum = 0;
  let count = 0;
  for (let at = 0; at < series.length; at++) {
    const value = series[at] - about;
    if (Number.isNaN(value)) continue;
    sum += order === 1 ? value : value * value;
    count++;
  }
  return sum / count;
}

/** The mean at some places. Trimmed, it leaves out the highest and the lowest, so that one wild day makes no daily peak. */
export function meanAt(series: Series, places: readonly number[], isTrimmed: boolean): number {
  let sum = 0;
  let count = 0;
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < places.length; at++) {
    const value = series[places[at]];
    if (Number.isNaN(value)) continue;
    // The extremes so far are held back, so that a wild one never enters the sum to be rounded into it.
    if (count++ >= 2) sum += Math.max(low, Math.min(high, value));
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (count <= 2) return (low + high) / 2;
  return isTrimmed ? sum / (count - 2) : (sum + low + high) / count;
}

export const minus = (a: Series, b: Series) => a.map((value, at) => value - b[at]);

export function centred(series: Series): Series {
  const centre = mean(series);
  return series.map((value) => value - centre);
}

/** The mean square; 0 for a series that is all gaps. */
export const power = (series: Series) => moment(series, 2) || 0;

export const variance = (series: Series) => moment(series, 2, mean(series)) || 0;

/** Over the places where both have a value; 0 if either is constant there. */
export function correlation(a: Series, b: Series): number {
  const places = [...a.keys()].filter((at) => !Number.isNaN(a[at] + b[at]));
  const [centreA, centreB] = [meanAt(a, places, false), meanAt(b, places, false)];
  let [products, squaresA, squaresB] = [0, 0, 0];
  for (const at of places) {
    products += (a[at] - centreA) * (b[at] - centreB);
    squaresA += (a[at] - centreA) ** 2;
    squaresB += (b[at] - centreB) ** 2;
  }
  return products / Math.sqrt(squaresA * squaresB) || 0;
}

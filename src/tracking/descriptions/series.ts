// Statistics of short series in which NaN marks a gap.

export type Series = readonly number[];

export const known = (series: Series) => series.filter((value) => !Number.isNaN(value));

export const mean = (series: Series) => moment(series, 1);

function moment(series: Series, order: 1 | 2): number {
  let sum = 0;
  let count = 0;
  for (let at = 0; at < series.length; at++) {
    const value = series[at];
    if (Number.isNaN(value)) continue;
    sum += order === 1 ? value : value * value;
    count++;
  }
  return sum / count;
}

/** The mean without the highest and the lowest value, so that one wild day makes no daily peak. */
export function trimmedMean(series: Series): number {
  const sorted = known(series).sort((a, b) => a - b);
  return mean(sorted.length > 2 ? sorted.slice(1, -1) : sorted);
}

export const minus = (a: Series, b: Series) => a.map((value, at) => value - b[at]);

export function centred(series: Series): Series {
  const centre = mean(series);
  return series.map((value) => value - centre);
}

/** The mean square; 0 for a series that is all gaps. */
export const power = (series: Series) => moment(series, 2) || 0;

export const variance = (series: Series) => power(centred(series));

/** Over the places where both have a value; 0 if either is constant there. */
export function correlation(a: Series, b: Series): number {
  const [x, y] = [centred(a.map((value, at) => value + 0 * b[at])), centred(b.map((value, at) => value + 0 * a[at]))];
  return mean(x.map((value, at) => value * y[at])) / Math.sqrt(power(x) * power(y)) || 0;
}

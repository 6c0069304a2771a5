import type { Series } from './batch.js';

/** Applies `--split-names` to the station's name, or else to the variable's, as when a heading holds both. */
export function splitBy(pattern: RegExp, series: Series): Series {
  const groups = (pattern.exec(series.station) ?? pattern.exec(series.variable))?.groups;
  return { ...series, station: groups?.station ?? series.station, variable: groups?.variable ?? series.variable };
}

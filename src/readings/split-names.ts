import type { Series } from './batch.js';
import type { Layout } from './layout/layout.js';

/** Applies `--split-names`: to the station's name if the table gives one and the pattern has a station, else to the variable's. */
export function splitterOf(source: string, { stations, columns }: Layout): (series: Series) => Series {
  const pattern = new RegExp(source);
  const namesStations = stations.length > 0 || columns.some(({ role }) => role === 'stations');
  const splitsStation = namesStations && source.includes('(?<station>');
  return (series) => {
    const groups = ((splitsStation && pattern.exec(series.station)) || pattern.exec(series.variable))?.groups;
    return { ...series, station: groups?.station ?? series.station, variable: groups?.variable ?? series.variable };
  };
}

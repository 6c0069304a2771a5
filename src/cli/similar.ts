import { ArchiveReader, type Match } from '../archive/reader.js';
import { readCurveTables } from '../connectors/files/tables.js';
import { InputError } from '../errors.js';
import type { Runtime } from '../monitoring/runtime.js';
import { quote } from '../readings/quote.js';
import { TimeReader } from '../readings/values/times.js';
import { alignColumns } from '../terminal-text.js';
import { tableFrame } from '../windows/table-frame.js';
import { print, printRecords } from './print.js';
import type { SimilarConfig } from './settings.js';

/** `query` is the station that was asked about, or the id of a curve. */
type SimilarRecord = { readonly type: 'similar'; readonly query: string; readonly rank: number } & Match;

/** Prints the archived windows that are nearest to a station's, or to each curve of some tables. */
export async function similar(config: SimilarConfig, runtime: Runtime): Promise<void> {
  const { station, inputs } = config;
  if ((station === undefined) === (inputs.length === 0) || (station === undefined && config.at !== undefined)) {
    throw new InputError('Say what to match: either --station NAME [--at TIME], or curve tables as [VARIABLE=]FILE.');
  }
  const atMs = config.at === undefined ? undefined : readTime(config.at, config);
  const archive = await ArchiveReader.open(config.archive, config, runtime.hooks);
  const records = await (station === undefined
    ? matchCurves(archive, config, runtime)
    : matchStation(archive, { station: station.normalize(), atMs }, config, runtime));
  if (records.length === 0) runtime.log.warn('No other window is that early. Try --among all.');
  else await (process.stdout.isTTY ? print(tableOf(records)) : printRecords(records));
}

function readTime(text: string, { timezone, dateOrder }: SimilarConfig): number {
  const reader = new TimeReader({ timezone }, { dateOrder });
  const timeMs = reader.read(text);
  if (Number.isNaN(timeMs)) throw new InputError(`--at: ${reader.cause}`);
  return timeMs;
}

async function matchStation(
  archive: ArchiveReader,
  query: { station: string; atMs?: number },
  { network: named, count, among }: SimilarConfig,
  { log }: Runtime,
): Promise<SimilarRecord[]> {
  const { network, station, windowStart, windowEnd } = archive.windowOf({ ...query, network: named });
  log.info(`Matching ${quote(station)} from ${windowStart} to ${windowEnd}, in ${archive.size} station-windows.`);
  return recordsOf(station, await archive.similar({ ...query, network, count, among }));
}

async function matchCurves(archive: ArchiveReader, config: SimilarConfig, { hooks }: Runtime) {
  const { ids, views } = await readCurveTables(config.inputs, config, hooks);
  const matches = await archive.similarToCurves(tableFrame(ids, views), { count: config.count });
  return ids.flatMap((id, j) => recordsOf(id, matches[j]));
}

const recordsOf = (query: string, matches: readonly Match[]): SimilarRecord[] =>
  matches.map((match, at) => ({ type: 'similar', query, rank: at + 1, ...match }));

function tableOf(records: readonly SimilarRecord[]): string {
  const learnt = records[0].learntDistance === undefined ? [] : ['learnt'];
  const rows = records.map(({ query, network, station, windowStart, windowEnd, distance, learntDistance }) => [
    ...[query, network, station, windowStart, windowEnd],
    ...[distance, learntDistance].flatMap((value) => value?.toFixed(3) ?? []),
  ]);
  return `${alignColumns([['query', 'network', 'station', 'from', 'to', 'distance', ...learnt], ...rows]).join('\n')}\n`;
}

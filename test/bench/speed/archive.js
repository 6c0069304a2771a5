// Queries to an archive of a million station-windows: codes with re-ranking, against two exact scans.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { bufferCount, concat, lastValueFrom, takeWhile } from 'rxjs';
import { placesAt } from '../../../dist/archive/block.js';
import { readContents } from '../../../dist/archive/format.js';
import { itemsAt, spreadsOf } from '../../../dist/archive/spread.js';
import { fromFiles, fromPaced, openArchive, windowReadings, writeArchive, writeTo } from '../../../dist/index.js';
import { sampleIndices, seededRandom } from '../../../dist/math/random.js';
import { SimulatedNetwork } from '../../../dist/simulation/network.js';
import { dataPath } from '../accuracy/support/sets.js';
import { atLeast, mean, printTable, secondsOf } from './report.js';

const SIZE = 1_000_000;
const [QUERIES, WARM_UP, COUNT] = [200, 20, 10];
/** Without CO, which the two sources give in different units. */
const POLLUTANTS = ['NO2', 'O3', 'PM10', 'PM2.5', 'SO2'];

/** Two networks of 12 and 35 stations, 2013 to 2018, with a day's window every hour. */
function beijingFrames() {
  const windows = () => windowReadings({ window: '1d', hop: '1h', bin: '1h', idle: '0' });
  const sites = readdirSync(dataPath('beijing12')).map((file) => dataPath('beijing12', file));
  const years = [2016, 2017, 2018].flatMap((year) =>
    POLLUTANTS.map((name) => `${name}=${dataPath('beijing35', `${year}.${name}.csv.gz`)}`),
  );
  return concat(
    fromFiles(sites, { network: 'beijing12', variables: POLLUTANTS }).pipe(windows()),
    fromFiles(years, { network: 'beijing35' }).pipe(windows()),
  );
}

/** Hundreds of stations of a type differ by little but noise, which is the hard case for codes. */
function simulatedFrames() {
  const network = new SimulatedNetwork({ stations: 1000, types: 5 });
  return fromPaced(network.batches()).pipe(windowReadings({ window: '1d', hop: '1d', bin: '1h', idle: '0' }));
}

export const WORKLOADS = { Beijing: beijingFrames, simulated: simulatedFrames };

export async function fill(folder, frames) {
  const writer = await writeArchive(folder, { archiveLimit: 2 * SIZE });
  const filled = frames.pipe(
    bufferCount(100),
    writeTo((batch) => writer.append(...batch)),
    takeWhile(() => writer.size < SIZE),
  );
  await lastValueFrom(filled).finally(() => writer.close());
}

/**
 * The least that an exact search must do: one loop over one array of scaled windows, which gives each up as soon as it
 * is too far. It knows nothing of gaps or names, so only its time is used.
 */
function bareScanOf({ blocks, manifest }) {
  const spreads = spreadsOf(blocks, manifest.layout.basis);
  const parts = blocks.map((block) =>
    itemsAt(
      Array.from(block.stations, (_, row) => ({ block, row })),
      spreads,
    ),
  );
  const { columns } = parts[0];
  const values = new Float32Array(parts.reduce((sum, { data }) => sum + data.length, 0));
  let filled = 0;
  for (const { data } of parts) {
    values.set(data, filled);
    filled += data.length;
  }
  return (place) => {
    const query = itemsAt([place], spreads).data;
    const best = new Float64Array(COUNT).fill(Infinity);
    for (let first = 0, bound = Infinity; first < values.length; first += columns) {
      let sum = 0;
      for (let c = 0; c < columns && sum < bound; c++) {
        const difference = values[first + c] - query[c];
        sum += difference * difference;
      }
      if (sum >= bound) continue;
      best[COUNT - 1] = sum;
      bound = best.sort()[COUNT - 1];
    }
    return best;
  };
}

async function timed(work) {
  const startMs = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - startMs) / 1000 };
}

/** The contestants take turns on each query. Queries are archived windows, and may find any other. */
export async function race(folder, options = {}) {
  const opening = await timed(() => openArchive(folder, options));
  const [coded, exact] = [opening.result, await openArchive(folder, { method: 'exact' })];
  const contents = await readContents(folder);
  const bareScan = bareScanOf(contents);
  const places = placesAt(
    contents.blocks,
    sampleIndices(coded.size, WARM_UP + QUERIES, seededRandom('queries')).sort(),
  );
  const answers = { coded: [], exact: [], bare: [] };
  for (const at of sampleIndices(places.length, places.length, seededRandom('order'))) {
    const { network, stations, endMs } = places[at].block;
    const query = { network, station: stations[places[at].row], atMs: endMs - 1, count: COUNT, among: 'all' };
    answers.exact.push(await timed(() => exact.similar(query)));
    answers.coded.push(await timed(() => coded.similar(query)));
    answers.bare.push(await timed(() => bareScan(places[at])));
  }
  const keysOf = ({ result }) => result.map(({ network, station, windowEnd }) => `${network} ${station} ${windowEnd}`);
  const recalls = answers.exact.map((truth, at) =>
    mean(keysOf(truth).map((key) => keysOf(answers.coded[at]).includes(key))),
  );
  const meanMs = (name) => 1000 * mean(secondsOf(answers[name].slice(WARM_UP)));
  return {
    readySeconds: opening.seconds + answers.coded[0].seconds,
    recall: 100 * mean(recalls.slice(WARM_UP)),
    ms: ['coded', 'exact', 'bare'].map(meanMs),
  };
}

export async function archive({ folder }) {
  const [rows, verdicts] = [[], []];
  for (const [name, frames] of Object.entries(WORKLOADS)) {
    const path = join(folder, name);
    await fill(path, frames());
    const megabytes = readdirSync(path).reduce((sum, file) => sum + statSync(join(path, file)).size, 0) / 1e6;
    for (const method of ['itq', 'nmf-hash']) {
      const { readySeconds, recall, ms } = await race(path, { method });
      rows.push([
        name,
        method,
        Math.round(megabytes),
        ...[readySeconds, ...ms, recall].map((value) => value.toFixed(1)),
      ]);
      if (method !== 'itq') continue;
      verdicts.push(
        atLeast(`Archive, ${name}: exact ten nearest found`, recall, 95, '%'),
        atLeast(`Archive, ${name}: speed over \`exact\``, ms[1] / ms[0], 10),
        atLeast(`Archive, ${name}: speed over a bare scan`, ms[2] / ms[0], 10),
      );
    }
  }
  printTable(
    `A million station-windows: mean of ${QUERIES} queries for the ${COUNT} nearest`,
    ['Data', 'Codes', 'MB', 'First answer, s', 'Codes, ms', 'exact, ms', 'Bare scan, ms', 'Found, %'],
    rows,
  );
  return verdicts;
}

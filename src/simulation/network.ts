import { gaussian, type Random, seededRandom } from '../math/random.js';
import type { Coordinates } from '../methods/method.js';
import type { ReadingBatch, Series } from '../readings/batch.js';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

export type Fault = 'dead' | 'stuck' | 'spiking' | 'drifting' | 'doubled' | 'late';

export interface Scenario {
  readonly network: string;
  readonly stations: number;
  readonly types: number;
  readonly variables: number;
  readonly startMs: number;
  readonly stepMs: number;
  /** Shares: of readings lost, of stations that lack one variable, and of readings that are spikes. */
  readonly missing: number;
  readonly lacking: number;
  readonly spikes: number;
  /** The standard deviation of a single reading, as a multiple of the daily swing. */
  readonly noise: number;
  /** How many times as large the largest station can be as the smallest, as with loads, flows and counts. */
  readonly sizes: number;
  /** From `atMs` on, station number `station` behaves as the next type. */
  readonly moves: readonly { station: number; atMs: number }[];
  readonly faults: readonly { station: number; atMs: number; untilMs?: number; fault: Fault }[];
  readonly seed: number;
}

const DEFAULTS: Scenario = {
  network: 'simulated',
  stations: 60,
  types: 3,
  variables: 3,
  startMs: Date.UTC(2024, 0, 1),
  stepMs: HOUR_MS,
  missing: 0.3,
  lacking: 0.15,
  spikes: 0,
  noise: 0.4,
  sizes: 1,
  moves: [],
  faults: [],
  seed: 0,
};

/** Different units on purpose; temperature goes below zero. */
const VARIABLES = [
  { name: 'no2', level: 45, swing: 12 },
  { name: 'temperature', level: 2, swing: 3 },
  { name: 'co', level: 0.9, swing: 0.2 },
  { name: 'pm25', level: 30, swing: 7 },
  { name: 'humidity', level: 60, swing: 9 },
  { name: 'noise', level: 55, swing: 5 },
];

/** In swings: the spread of the stations of one type. */
const STATION_SPREAD = 0.1;

/**
 * A made-up network. Each type of station has its own level and daily rhythm per variable, all share slow weather, and
 * each station adds its own gain, offset, noise and size. Station `j` starts as type `j % types`.
 */
export class SimulatedNetwork {
  readonly scenario: Scenario;
  readonly stations: readonly string[];
  readonly coordinates: ReadonlyMap<string, Coordinates>;
  readonly #catalog: Series[];
  readonly #rhythms: ((timeMs: number) => number)[][];
  readonly #weather: ((timeMs: number) => number)[];
  readonly #sizes: number[];
  readonly #sensors: { gain: number; offset: number; isFitted: boolean }[];

  constructor(scenario: Partial<Scenario> = {}) {
    this.scenario = { ...DEFAULTS, ...scenario };
    const { network, stations, types, variables, lacking, sizes, seed } = this.scenario;
    const random = seededRandom('network', seed);
    const times = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, i) => make(i));

    this.stations = times(stations, (j) => `sim-${String(j).padStart(String(stations - 1).length, '0')}`);
    this.#catalog = this.stations.flatMap((station) =>
      times(variables, (v) => ({ network, station, variable: VARIABLES[v]?.name ?? `variable-${v}` })),
    );
    this.#rhythms = times(variables, () => {
      const phase = random();
      return times(types, (type) => dailyRhythm(phase + type / types, random));
    });
    this.#weather = times(variables, () => slowWeather(random));
    this.#sensors = this.stations.flatMap(() => {
      const lacks = variables > 1 && random() < lacking ? Math.floor(random() * variables) : -1;
      return times(variables, (v) => ({
        gain: 1 + STATION_SPREAD * gaussian(random),
        offset: STATION_SPREAD * gaussian(random),
        isFitted: v !== lacks,
      }));
    });
    this.coordinates = new Map(this.stations.map((station, j) => [station, placeInRing((j % types) / types, random)]));
    this.#sizes = times(stations, () => sizes ** random());
  }

  typeAt(station: number, timeMs: number): number {
    const { moves, types } = this.scenario;
    return (station + moves.filter((move) => move.station === station && move.atMs <= timeMs).length) % types;
  }

  /** One batch per step from the start, without end unless `steps` is given. */
  *batches(steps = Infinity): Generator<ReadingBatch> {
    for (let step = 0; step < steps; step++) yield this.batchAt(this.scenario.startMs + step * this.scenario.stepMs);
  }

  batchAt(timeMs: number): ReadingBatch {
    const { stations, variables, missing, spikes, noise, faults, seed } = this.scenario;
    const random = seededRandom('readings', seed, timeMs);
    const signals = this.#rhythms.map((rhythms, v) => rhythms.map((at) => at(timeMs) + this.#weather[v](timeMs)));
    const faultOf = new Map(
      faults
        .filter(({ atMs, untilMs = Infinity }) => atMs <= timeMs && timeMs < untilMs)
        .map((fault) => [fault.station, fault]),
    );
    const series = new Uint32Array(this.#catalog.length);
    const values = new Float64Array(series.length);
    let count = 0;
    for (let j = 0; j < stations; j++) {
      const type = this.typeAt(j, timeMs);
      const fault = faultOf.get(j);
      for (let v = 0; v < variables; v++) {
        const { gain, offset, isFitted } = this.#sensors[j * variables + v];
        const lateMs = timeMs - 3 * HOUR_MS;
        const signal =
          fault?.fault === 'late' ? this.#rhythms[v][type](lateMs) + this.#weather[v](lateMs) : signals[v][type];
        let swings = offset + gain * signal + noise * gaussian(random);
        if (random() < (fault?.fault === 'spiking' ? 0.15 : spikes)) swings += 6 + 6 * random();
        if (fault?.fault === 'stuck') swings = offset;
        if (fault?.fault === 'drifting') swings += (0.5 * (timeMs - fault.atMs)) / DAY_MS;
        if (random() < missing || !isFitted || fault?.fault === 'dead') continue;
        const { level, swing } = VARIABLES[v % VARIABLES.length];
        series[count] = j * variables + v;
        const size = this.#sizes[j] * (fault?.fault === 'doubled' ? 2 : 1);
        values[count++] = Math.round(size * (level + swing * swings) * 1000) / 1000;
      }
    }
    return {
      catalog: this.#catalog,
      series: series.subarray(0, count),
      timesMs: new Float64Array(count).fill(timeMs),
      values: values.subarray(0, count),
    };
  }
}

const wave = (turns: number) => Math.cos(2 * Math.PI * turns);

function dailyRhythm(peak: number, random: Random): (timeMs: number) => number {
  const [level, second, secondPeak] = [random() - 0.5, 0.5 * random(), random()];
  return (timeMs) => level + wave(timeMs / DAY_MS - peak) + second * wave(2 * (timeMs / DAY_MS - secondPeak));
}

function slowWeather(random: Random): (timeMs: number) => number {
  const spells = [3.1, 5.3, 11.7].map((days) => ({ periodMs: days * DAY_MS, phase: random() }));
  return (timeMs) => spells.reduce((sum, { periodMs, phase }) => sum + 0.5 * wave(timeMs / periodMs + phase), 0);
}

/** Types lie in rings around a town centre at 0 degrees north, 0 degrees east. */
function placeInRing(ring: number, random: Random): Coordinates {
  const [radius, angle] = [0.03 + 0.2 * ring + 0.06 * random(), 2 * Math.PI * random()];
  return { lon: radius * Math.cos(angle), lat: radius * Math.sin(angle) };
}

import { InputError } from '../errors.js';
import { DEFAULT_NETWORK, MAX_VALUE, type ReadingBatch } from './batch.js';
import { BatchBuilder } from './builder.js';
import { MAX_TIME_MS, TimeReader } from './values/times.js';

export interface Reading {
  /** A number is milliseconds since 1970. Text without an offset is in UTC. */
  readonly time: string | number | Date;
  readonly station: string;
  readonly variable: string;
  readonly value: number;
  readonly network?: string;
  /** A variable's readings are converted to the first unit that it came in. */
  readonly unit?: string;
}

function faultOf(reading: Reading): string | undefined {
  if (typeof reading !== 'object' || reading === null) return 'It must be an object.';
  const { station, variable, network = DEFAULT_NETWORK, value } = reading;
  for (const [what, name] of Object.entries({ station, variable, network })) {
    if (typeof name !== 'string' || name === '') return `Its ${what} must be text that is not empty.`;
  }
  if (reading.unit !== undefined && typeof reading.unit !== 'string') return 'Its unit must be text.';
  if (typeof value === 'number' && Math.abs(value) <= MAX_VALUE) return undefined;
  return `Its value must be a number within ±${MAX_VALUE}. Leave out readings that have none.`;
}

/** Puts readings into a batch. Throws an InputError that names the first one that is not valid. */
export function toBatch(readings: Iterable<Reading>): ReadingBatch {
  const builder = new BatchBuilder();
  for (const reading of readings) {
    const refusal = (cause: string) => new InputError(`Reading ${builder.length + 1}: ${cause}`);
    const fault = faultOf(reading);
    if (fault) throw refusal(fault);
    const { time, station, variable, value, network = DEFAULT_NETWORK } = reading;
    const timeMs = timeOf(time);
    if (!(Math.abs(timeMs) <= MAX_TIME_MS)) {
      throw refusal('Its time must be a Date, milliseconds since 1970, or text such as 2024-01-31T23:00:00Z.');
    }
    builder.add(builder.indexOf(network, station, variable, reading.unit), timeMs, value);
  }
  return builder.take();
}

const isoTimes = new TimeReader({}, { dateOrder: 'ymd' });

function timeOf(time: unknown): number {
  if (typeof time === 'string') return /^\d{4}-/.test(time) ? isoTimes.read(time) : Number.NaN;
  return typeof time === 'number' || time instanceof Date ? Math.floor(Number(time)) : Number.NaN;
}

export const isoTime = (timeMs: number) => new Date(timeMs).toISOString().replace('.000Z', 'Z');

/** The readings of a batch in canonical form. The default network is left unnamed. */
export function readingsOf({
  catalog,
  series,
  timesMs,
  values,
}: ReadingBatch): (Reading & { readonly time: string })[] {
  let time = '';
  return Array.from(series, (index, i) => {
    const { network, station, variable, unit } = catalog[index];
    if (timesMs[i] !== timesMs[i - 1]) time = isoTime(timesMs[i]);
    return {
      time,
      station,
      variable,
      value: values[i],
      ...(network !== DEFAULT_NETWORK && { network }),
      ...(unit && { unit }),
    };
  });
}

import { z } from 'zod';
import { parseDuration } from './duration.js';
import { InputError } from './errors.js';

/*
 * The kinds of value that a setting can take. A stage declares its settings once, as an object of these:
 *
 *     minCoverage: share().default(0.1).describe('least share of bins that a station needs')
 *
 * That line makes the flag `--min-coverage`, the YAML key `min-coverage`, its help text and its JSON Schema.
 * Flags arrive as text, so every kind also accepts its value written as text.
 */

/** The checked values of a group of settings. */
export type Settings<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

const fromNumeral = (value: number | string) =>
  typeof value === 'string' && value.trim() !== '' && Number.isFinite(Number(value)) ? Number(value) : value;

export function text(placeholder: string) {
  const error = 'expected text';
  return z.string({ error }).min(1, { error }).meta({ placeholder });
}

export function choice<const Options extends readonly [string, ...string[]]>(...options: Options) {
  return z.enum(options, { error: `expected one of ${options.join(', ')}` }).meta({ placeholder: options.join('|') });
}

/** A flag without a value. */
export function toggle() {
  return z.boolean({ error: 'expected true or false' }).meta({ toggle: true });
}

export function integer(min: number, max = 2 ** 31 - 1) {
  const error = `expected a whole number from ${min} to ${max}`;
  return z.preprocess(fromNumeral, z.int({ error }).min(min, { error }).max(max, { error })).meta({ placeholder: 'N' });
}

export function real(min: number, max = Number.MAX_VALUE) {
  const error = `expected a number ${max === Number.MAX_VALUE ? `of at least ${min}` : `from ${min} to ${max}`}`;
  return z
    .preprocess(fromNumeral, z.number({ error }).min(min, { error }).max(max, { error }))
    .meta({ placeholder: 'X' });
}

export const share = () => real(0, 1);

/** Text with a unit, such as `7d`; the checked value is in milliseconds. Give a default with `.prefault('7d')`. */
export function duration() {
  const error = 'expected a duration with a unit, such as 30s, 15m, 1h or 7d';
  return z
    .preprocess((value: string | 0) => (value === 0 ? '0' : value), z.string({ error }))
    .transform(parseDuration)
    .pipe(z.number({ error }))
    .meta({ placeholder: 'DURATION' });
}

/** A list, or its items joined by commas. */
export function list(placeholder: string) {
  const split = (joined: string) => joined.split(',').map((item) => item.trim());
  const item = z.union([z.string(), z.number().transform(String)]);
  return z
    .union([z.string().transform(split), z.array(item)], { error: 'expected a list, such as a,b' })
    .meta({ placeholder });
}

/** How a setting's name is spelt in flags and YAML. */
export const kebabCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** A group of settings as a program passes them: durations as text, and defaults left out. */
export type Options<Shape extends z.ZodRawShape> = z.input<z.ZodObject<Shape>>;

/** Checks `given` and fills in the defaults. An error calls a setting by `nameOf(key)`. */
export function checkOptions<Shape extends z.ZodRawShape>(
  shape: Shape,
  given: object,
  nameOf = (key: string) => `Option ${key}`,
): Settings<Shape> {
  const values = new Map(Object.entries(given));
  const unknown = [...values.keys()].find((key) => !Object.hasOwn(shape, key));
  if (unknown !== undefined) throw new InputError(`${nameOf(unknown)} is not known.`);
  const result = z.object(shape).safeParse(given);
  if (result.success) return result.data as Settings<Shape>;
  const [{ path, message }] = result.error.issues;
  const key = String(path[0]);
  const value = values.get(key);
  throw new InputError(`${nameOf(key)}: ${message}${value === undefined ? '' : `, got ${JSON.stringify(value)}`}.`);
}

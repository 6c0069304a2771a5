/** A unit as a multiple of the base unit of its kind. */
interface Measure {
  readonly kind: string;
  readonly factor: number;
  readonly offset?: number;
}

const PREFIXES = new Map(
  Object.entries({ n: 1e-9, µ: 1e-6, u: 1e-6, m: 1e-3, c: 1e-2, d: 0.1, h: 100, k: 1e3, K: 1e3, M: 1e6, G: 1e9 }),
);
const kinds = (table: Record<string, Record<string, number>>) =>
  Object.entries(table).flatMap(([kind, units]) =>
    Object.entries(units).flatMap(([names, factor]) =>
      names.split(' ').map((name): [string, Measure] => [name, { kind, factor }]),
    ),
  );
const alone = (names: string) => names.split(' ').map((name): [string, Measure] => [name, { kind: name, factor: 1 }]);

/** Units that take a metric prefix. */
const METRIC = new Map([
  ...kinds({ Wh: { 'Wh wh WH': 1, J: 1 / 3600 }, W: { 'W w': 1 }, Pa: { 'Pa pa': 1, bar: 1e5 }, m3: { 'l L': 1e-3 } }),
  ...alone('V A VA var varh Ah Hz g m s S B Ω lx Sv Bq'),
]);
const FAHRENHEIT = { kind: 'K', factor: 5 / 9, offset: 459.67 * (5 / 9) };
const CELSIUS = { kind: 'K', factor: 1, offset: 273.15 };
/** The others, in lower case. */
const PLAIN = new Map([
  ...'c °c degc cel celsius degreescelsius'.split(' ').map((name): [string, Measure] => [name, CELSIUS]),
  ...'f °f degf fahrenheit degreesfahrenheit'.split(' ').map((name): [string, Measure] => [name, FAHRENHEIT]),
  ...kinds({
    K: { 'k kelvin': 1 },
    ppm: { 'ppm ppmv partspermillion': 1, 'ppb ppbv partsperbillion': 1e-3, ppt: 1e-6 },
    '%': { '% %rh percent pct': 1, '‰': 0.1 },
    '°': { '° deg degree degrees degt': 1 },
    Pa: { psi: 6894.757, inhg: 3386.389, mmhg: 133.3224, atm: 101_325, mb: 100 },
    'm/s': { mph: 0.44704, 'kph kmh': 1 / 3.6, 'kn kt kts knots': 1852 / 3600 },
    m: { 'in inch inches': 0.0254, 'ft feet': 0.3048 },
    m2: { m2: 1, cm2: 1e-4 },
    m3: { m3: 1, cm3: 1e-6, ft3: 0.3048 ** 3 },
    'm3/s': { cfs: 0.3048 ** 3 },
    s: { min: 60, 'h hr': 3600, 'd day': 86_400 },
    lx: { lux: 1 },
    Wh: { kwh: 1e3 },
  }),
  ...alone('db dba dbm rpm ntu fnu ftu gal'),
]);

function simpleMeasureOf(unit: string): Measure | undefined {
  const [prefix, base] = [PREFIXES.get(unit[0]), METRIC.get(unit.slice(1))];
  const prefixed = prefix && base ? { kind: base.kind, factor: prefix * base.factor } : undefined;
  return METRIC.get(unit) ?? (unit === 'dB' ? undefined : prefixed) ?? PLAIN.get(unit.toLowerCase());
}

function measureOf(written: string): Measure | undefined {
  if (written.length > 30) return undefined;
  const unit = written
    .replace('º', '°')
    .normalize('NFKC')
    .replace('μ', 'µ')
    .replace(/[\s^_]/g, '')
    .replace(/[.·]?(c?m|s|h|l|L)[-−]([123])$/, (_, base, power) => `/${base}${power === '1' ? '' : power}`);
  const parts = unit.split('/').map(simpleMeasureOf);
  const [above, below] = parts;
  if (parts.length === 1) return above;
  return above && below && parts.length === 2
    ? { kind: `${above.kind}/${below.kind}`, factor: above.factor / below.factor }
    : undefined;
}

/** Units of one kind convert into each other. */
export const kindOfUnit = (unit: string) => measureOf(unit)?.kind ?? unit.toLowerCase();

/** Whether text is a common unit of measurement. A lone small letter may be anything. */
export const isUnit = (text: string) =>
  (measureOf(text) !== undefined && !/^[cdfhkw]$/.test(text)) ||
  /^(?:[%°].{0,3}|[\p{L}#³²]{1,5}\/[\p{L}\d³²]{1,5})$/u.test(text);

/** What turns a value in one unit into another; undefined if the units alone do not settle that. */
export function linkBetween(from: string, to: string): { factor: number; offset: number } | undefined {
  if (kindOfUnit(from) !== kindOfUnit(to)) return undefined;
  const [source = { factor: 1, offset: 0 }, target = source] = [measureOf(from), measureOf(to)];
  const rounded = (value: number) => Number((value / target.factor).toPrecision(15));
  return { factor: rounded(source.factor), offset: rounded((source.offset ?? 0) - (target.offset ?? 0)) };
}

/** The unit that a cell states, without brackets around it or a remark after it; undefined for other text. */
export function unitIn(text: string): string | undefined {
  const unit = text.replace(/^[([](.*)[)\]]$/, '$1').replace(/(?<=.) ?\(.*\)$/, '');
  return isUnit(unit) ? unit : undefined;
}

/** The unit at the end of a heading, as in `Temp (°C)` or `Temp, °C`. */
export const unitInName = (name: string) => unitIn(/(?:, ?|[([])([^,()[\]]+)[)\]]?$/.exec(name)?.[1] ?? '');

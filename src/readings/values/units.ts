const PREFIXES = new Map(Object.entries({ n: -9, µ: -6, μ: -6, u: -6, m: -3, c: -2, h: 2, k: 3, K: 3, M: 6, G: 9 }));
const BASE = /^(?:W|Wh|V|A|VA|var|J|Hz|Pa|bar|g|m|s|S|[lL]|B|Ω|lx)(?:\/.+)?$/;
const WHOLE =
  /^(?:[%‰°℃℉].{0,3}|deg ?[CF]?|[CFK]|pp[mbt]|dB[Am]?|lux|rpm|mph|kph|kn|kt|psi|inHg|mmHg|in|ft|cfs|[NF][TN]U|m[³3]|[\p{L}³²]{1,4}\/[\p{L}\d³²]{1,4})$/u;

/** A unit without its metric prefix, and that prefix's power of ten. */
function partsOf(unit: string): [base: string, power: number] {
  const power = PREFIXES.get(unit[0]);
  return power !== undefined && BASE.test(unit.slice(1)) ? [unit.slice(1), power] : [unit, 0];
}

export const baseOfUnit = (unit: string) => partsOf(unit)[0];

/** Whether text is a common unit of measurement. */
export const isUnit = (text: string) => WHOLE.test(text) || BASE.test(baseOfUnit(text));

/** A value in another unit that differs only in its prefix, as W from kW; NaN for any other unit. */
export function converted(value: number, from: string, to: string): number {
  const [[fromBase, fromPower], [toBase, toPower]] = [partsOf(from), partsOf(to)];
  return fromBase === toBase ? Number((value * 10 ** (fromPower - toPower)).toPrecision(15)) : Number.NaN;
}

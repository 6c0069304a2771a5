import { isUnit } from '../values/units.js';

const SERIAL = /^(?:\w+ )?(?:S\/N|serial(?: no\.?| number)?)[:# ]/i;

/** Whether a cell of a header row gives only a unit, as in `[Hz]` or `kWh`. */
export const isUnitCell = (text: string) => /^\[[^[\]]*\]$|^\([^()]*\)$/.test(text) || isUnit(text);

/** A heading without a logger's serial numbers, as in `Temp, °C (LGR S/N: 1, SEN S/N: 2)`. */
export const withoutSerials = (name: string) =>
  name.replace(/ ?\(([^()]*)\)$/, (all, inside: string) => {
    const parts = inside.split(/, ?/);
    const kept = parts.filter((part) => !SERIAL.test(part));
    return kept.length === parts.length ? all : kept.length > 0 ? ` (${kept.join(', ')})` : '';
  });

/** Numbers the names that come again, as `x`, `x 2`. Only names in the same group need to differ. */
export function numbered(names: readonly string[], groupOf: (index: number) => string): string[] {
  const keyOf = (name: string, index: number) => `${groupOf(index)}\n${name}`;
  const written = new Set(names.map(keyOf));
  const counts = new Map<string, number>();
  return names.map((name, index) => {
    const key = keyOf(name, index);
    let count = (counts.get(key) ?? 0) + 1;
    while (count > 1 && written.has(`${key} ${count}`)) count++;
    counts.set(key, count);
    return count === 1 ? name : `${name} ${count}`;
  });
}

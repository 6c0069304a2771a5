import { withinFloat32 } from '../math/float32.js';
import { quote } from './quote.js';
import { linkBetween } from './values/units.js';

/** The variable that readings in some unit belong to, and how their values are brought to its unit. */
export interface Conversion {
  readonly variable: string;
  readonly factor: number;
  readonly offset: number;
}

const MOST_VARIABLES = 10_000;
const MOST_UNITS = 16;

export const converted = (value: number, { factor, offset }: Conversion) => withinFloat32(factor * value + offset);

/** Gives each variable the first unit that it came in. Others are converted, or else make a variable of their own. */
export class UnitBook {
  /** By variable: its unit, and then those that are kept apart from it. Replaced, never changed. */
  #units: ReadonlyMap<string, readonly string[]>;
  readonly #onNotice: (message: string, isWarning: boolean) => void;
  readonly #told = new Set<string>();

  constructor(
    onNotice: (message: string, isWarning: boolean) => void,
    saved: ReadonlyMap<string, readonly string[]> = new Map(),
  ) {
    this.#onNotice = onNotice;
    this.#units = saved;
  }

  snapshot(): ReadonlyMap<string, readonly string[]> {
    return this.#units;
  }

  /** Of a variable as a conversion names it. */
  unitOf(variable: string): string | undefined {
    const [, stem = '', unit = ''] = /^(.*) \((.*)\)$/.exec(variable) ?? [];
    return this.#units.get(variable)?.[0] ?? (this.#units.get(stem)?.includes(unit) ? unit : undefined);
  }

  conversionOf(variable: string, unit: string | undefined): Conversion {
    if (unit === undefined) return { variable, factor: 1, offset: 0 };
    const known = this.#units.get(variable) ?? [];
    const target = known.find((other) => linkBetween(unit, other)) ?? unit;
    if (!known.includes(target) && known.length < MOST_UNITS && this.#units.size < MOST_VARIABLES) {
      this.#units = new Map(this.#units).set(variable, [...known, target]);
    }
    const [first = unit] = known;
    const name = target === first ? variable : `${variable} (${target})`;
    const { factor = 1, offset = 0 } = linkBetween(unit, target) ?? {};
    if (factor !== 1 || offset !== 0)
      this.#tell(`${quote(variable)} in ${quote(unit)} is converted to ${quote(target)}.`, false);
    if (name !== variable) {
      const why = `${quote(variable)} comes in ${quote(first)} and in ${quote(target)}, which the units alone do not convert.`;
      this.#tell(`${why} The latter is kept apart as ${quote(name)}, so their stations are not compared in it.`, true);
    }
    return { variable: name, factor, offset };
  }

  #tell(message: string, isWarning: boolean): void {
    if (this.#told.has(message) || this.#told.size >= 100) return;
    this.#told.add(message);
    this.#onNotice(message, isWarning);
  }
}

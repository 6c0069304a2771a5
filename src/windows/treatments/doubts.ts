import { quote } from '../../readings/quote.js';
import { printable } from '../../terminal-text.js';
import type { Treatment } from './treatment.js';

const STATIONS_WATCHED = 16;
const MOST_READINGS = 3000;
const MOST_VALUES = 8;

/** The flag that sets a treatment, as a shell takes it. */
export function flagFor(variable: string, treatment: Treatment): string {
  const pair = `${printable(variable)}=${treatment}`;
  return `--treat ${/^[\w.=/-]+$/.test(pair) ? pair : `'${pair.replaceAll("'", `'\\''`)}'`}`;
}

/** Counts what a level would not do in the first readings of one series. */
export class Tap {
  steps = 0;
  rises = 0;
  falls = 0;
  repeats = 0;
  /** Steps from one end of a circle to the other. */
  wraps = 0;
  isInCircle = true;
  #last = Number.NaN;
  #lastMs = -Infinity;
  #spanMs = 0;
  #shortestMs = Infinity;
  #longestMs = 0;
  /** The values that lasted longest, with how often and how long. */
  readonly #rests = new Map<number, { count: number; lengthMs: number }>();

  add(timeMs: number, value: number): void {
    if (this.steps >= MOST_READINGS || timeMs <= this.#lastMs) return;
    const [last, gapMs] = [this.#last, timeMs - this.#lastMs];
    this.#last = value;
    this.#lastMs = timeMs;
    this.isInCircle &&= value >= 0 && value <= 360;
    if (gapMs === Infinity) return;
    this.steps++;
    this[value > last ? 'rises' : value < last ? 'falls' : 'repeats']++;
    if (Math.abs(value - last) > 300) this.wraps++;
    this.#spanMs += gapMs;
    this.#shortestMs = Math.min(this.#shortestMs, gapMs);
    this.#longestMs = Math.max(this.#longestMs, gapMs);
    if (this.repeats <= 2) this.#rest(last, gapMs);
  }

  /** It keeps returning to a few values and stays there, yet never sends one twice running. */
  get sendsChanges(): boolean {
    const usual = [...this.#rests.values()].filter(({ count }) => count >= 3);
    const shareOf = (rests: typeof usual) => rests.reduce((sum, { lengthMs }) => sum + lengthMs, 0) / this.#spanMs;
    const long = usual.filter(({ count, lengthMs }) => lengthMs >= 4 * count * this.#shortestMs);
    const isUneven = this.#longestMs > 1.01 * this.#shortestMs;
    return this.repeats <= 0.02 * this.steps && isUneven && (shareOf(usual) >= 0.7 || shareOf(long) >= 0.25);
  }

  #rest(value: number, gapMs: number): void {
    const rests = this.#rests;
    const { count = 0, lengthMs = 0 } = rests.get(value) ?? {};
    rests.set(value, { count: count + 1, lengthMs: lengthMs + gapMs });
    if (rests.size <= MOST_VALUES) return;
    const [[shortest]] = [...rests]
      .filter(([other]) => other !== value)
      .sort(([, a], [, b]) => a.lengthMs - b.lengthMs);
    rests.delete(shortest);
  }
}

/** Watches a few stations of a variable for signs that it is no level. It only ever warns, so it is not saved. */
export class Doubts {
  readonly #taps = new Map<string, Tap>();

  tapOf(station: string): Tap | undefined {
    if (this.#taps.size < STATIONS_WATCHED && !this.#taps.has(station)) this.#taps.set(station, new Tap());
    return this.#taps.get(station);
  }

  warningAbout(variable: string): string | undefined {
    const taps = [...this.#taps.values()];
    const share = (test: (tap: Tap) => boolean) => taps.filter(test).length / taps.length;
    const say = (sign: string, what: string, treatment: Treatment) =>
      `${quote(variable)} ${sign}, but is read as a level. If it is ${what}, set ${flagFor(variable, treatment)}.`;
    if (taps.reduce((sum, { steps }) => sum + steps, 0) < 40) return undefined;
    if (share((tap) => tap.sendsChanges) >= 0.5) {
      return say('never sends the same value twice running', 'sent only when it changes', 'held');
    }
    if (share(({ rises, falls }) => rises >= 20 && falls <= 0.06 * rises) >= 0.25) {
      return say('hardly ever falls', 'a running total', 'counter');
    }
    const isCircle =
      share((tap) => tap.isInCircle) === 1 && share(({ wraps, steps }) => wraps >= Math.max(4, 0.02 * steps)) >= 0.2;
    return isCircle ? say('jumps between 0 and 360', 'a direction', 'angle') : undefined;
  }
}

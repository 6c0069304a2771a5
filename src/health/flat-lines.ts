import { median } from '../math/median.js';
import { type Evidence, evidenceOf } from './evidence.js';
import { type Expectation, inUnits, isAtRest, slotOf } from './expectation.js';
import { type Findings, NETWORK } from './findings.js';
import type { History } from './history.js';
import type { Residuals } from './residuals.js';
import { isRoutine, type Repeats, SHORTEST_RUN, usualRepeats } from './runs.js';
import { FEWEST_STATIONS } from './silence.js';
import { DAY, stepsBetween, thinned, WEEK, widened } from './steps.js';

/** Per column: its last reading, how many in a row have had that value, and at how many its history is next consulted. */
export interface FlatLinesState {
  values: Float32Array;
  repeats: Uint32Array;
  limits: Uint32Array;
}

/** Readings of other values that end a flat line. */
const MOVED_AGAIN = 3;
/** In errors: a residual that shows a resting station to be missing something. */
const ASTRAY = 2;
/** In the station's swings: a distance that matters. */
const FAR = 0.5;

/** Finds stations that keep to one value for much longer than they used to, while they were expected to move. */
export class FlatLines {
  readonly state: FlatLinesState;
  readonly #history: History;
  readonly #findings: Findings;

  constructor(history: History, findings: Findings, state?: FlatLinesState) {
    this.#history = history;
    this.#findings = findings;
    const none = new Uint32Array();
    this.state = structuredClone(state) ?? { values: new Float32Array(), repeats: none, limits: none.slice() };
  }

  take(step: number, row: Float32Array, { residuals, deviation }: Residuals, model: Expectation | undefined): void {
    const { state } = this;
    state.values = widened(state.values, row.length, Number.NaN);
    state.repeats = widened(state.repeats, row.length);
    state.limits = widened(state.limits, row.length);
    const { values, repeats, limits } = state;
    const suspects: number[] = [];
    const slot = model ? slotOf(model.calendar, step) : 0;
    let [heard, flat] = [0, 0];
    for (let j = 0; j < row.length; j++) {
      if (Number.isNaN(row[j])) continue;
      heard++;
      if (row[j] !== values[j]) {
        values[j] = row[j];
        repeats[j] = 1;
        limits[j] = SHORTEST_RUN;
        continue;
      }
      if (++repeats[j] >= SHORTEST_RUN - 1 && row[j] !== 0) flat++;
      if (row[j] === 0 && model && isDue(model, step, j, deviation)) suspects.push(j);
      else if (model && isAtRest(model, slot, j, row[j])) continue;
      else if (repeats[j] >= limits[j] && !(Math.abs(residuals[j]) < 0.5)) suspects.push(j);
      else if (row[j] === 0 && residuals[j] < -ASTRAY) suspects.push(j);
    }
    const isFrozen = heard >= FEWEST_STATIONS && flat > heard / 2 && this.#judgeNetwork(step, row);
    const open = this.#findings.open.get(NETWORK);
    if (open?.size === null && flat <= heard / 2 && heard > 0) this.#findings.end(NETWORK, 'recovered', step);
    if (!isFrozen) for (const j of suspects) this.#judge(step, j, model);
    for (const { column, kind, opened, size } of this.#findings.open.values()) {
      if (kind !== 'stuck' || row[column] === size) continue;
      const steps = stepsBetween(Math.max(opened, step - WEEK), step + 1);
      const last = steps.findLastIndex((at) => this.#history.value(at, column) === size);
      const moves = steps.slice(last + 1).filter((at) => !Number.isNaN(this.#history.value(at, column)));
      if (moves.length >= MOVED_AGAIN) this.#findings.end(column, 'recovered', moves[0]);
    }
  }

  /** Whether most of the repeating stations are not at rest, as when a feed sends its last values again. */
  #judgeNetwork(step: number, row: Float32Array): boolean {
    if (this.#findings.open.get(NETWORK)?.size === null) return true;
    const { repeats } = this.state;
    const flat = thinned(row.length).filter(
      (j) => repeats[j] >= SHORTEST_RUN - 1 && row[j] !== 0 && !Number.isNaN(row[j]),
    );
    const asked = flat.filter((_, at) => at % Math.ceil(flat.length / 7) === 0);
    const frozen = asked.filter((j) => {
      const { unusual, isRest } = this.#usual(j, this.#since(step, j));
      return !isRest && repeats[j] + 1 >= unusual;
    });
    if (frozen.length <= asked.length / 2) return false;
    const length = median(frozen.map((j) => repeats[j]));
    if (length >= SHORTEST_RUN)
      this.#findings.report(NETWORK, { kind: 'network', since: step + 1 - Math.ceil(length), size: null });
    return true;
  }

  /** The step at which a column's present run began. */
  #since(step: number, j: number): number {
    let since = step;
    for (let left = this.state.repeats[j] - 1; left > 0 && since > this.#history.first; ) {
      if (this.#history.value(--since, j) === this.state.values[j]) left--;
    }
    return since;
  }

  #usual(j: number, since: number): Repeats {
    const before = evidenceOf(this.#history, undefined, j, [this.#history.first, since]);
    return usualRepeats(before.values, this.state.values[j]);
  }

  #judge(step: number, j: number, model: Expectation | undefined): void {
    const history = this.#history;
    const { values, repeats, limits } = this.state;
    const [value, { kind, opened = step } = {}] = [values[j], this.#findings.open.get(j)];
    if (kind === 'stuck' || kind === 'silent') return;
    // A gain or an offset moves the value at which a station rests, such as its detection limit.
    if ((kind === 'gain' || kind === 'offset') && value !== 0 && repeats[j] < DAY && step - opened > repeats[j]) return;
    const since = this.#since(step, j);
    const run = evidenceOf(history, model, j, [Math.max(since, step - WEEK), step + 1]);
    const missed = value === 0 && model && !model.isRare ? dueIn(run, j, history, model) : [];
    if (repeats[j] < limits[j] && missed.length < 2) return;

    const { unusual, isRest, grain } = this.#usual(j, since);
    limits[j] = Math.min(Math.max(unusual, Math.ceil(1.1 * repeats[j])), repeats[j] + WEEK);
    // When the whole network falls, many stations come to rest with it.
    if (this.#findings.open.has(NETWORK) && (isRest || value === 0)) return;
    const far = Math.max(FAR * run.swing, Math.min(grain, 2 * run.swing));
    const astray = [...run.values.keys()].filter(
      (t) => Math.abs(run.residuals[t]) > ASTRAY && Math.abs(run.expected[t] - value) > far,
    );
    const isValueAt = (at: number) => history.at(at) && history.value(at, j) === value;
    const isLong =
      repeats[j] >= unusual &&
      (isRest
        ? astray.length >= (model?.isRare ? 3 : 1) * SHORTEST_RUN && !isRoutine(since, step, isValueAt)
        : wasToMove(run));
    if (!isLong && !(model && missed.length >= 2 && isUnlikelyZero(j, since, missed.length, history, model))) return;
    // Rest is a fault only from when it should have ended.
    const onset = isRest ? run.from + Math.min(...astray, ...missed) : since;
    this.#findings.report(j, { kind: 'stuck', since: onset, size: value });
  }
}

/** Stations that fail together are each other's peers, so the profile and the median station are asked as well. */
function isDue(model: Expectation, step: number, j: number, deviation = 0): boolean {
  const usual = model.profile[slotOf(model.calendar, step) * model.width + j];
  return inUnits(usual + model.spread[j] * deviation, model.shift[j]) > 2 * FAR * model.swing[j];
}

/** The positions at which a station was due to read well above zero. */
function dueIn({ from, values, expected, swing }: Evidence, j: number, history: History, model: Expectation): number[] {
  return [...values.keys()].filter(
    (t) =>
      !Number.isNaN(values[t]) &&
      (expected[t] > FAR * swing || isDue(model, from + t, j, history.at(from + t)?.deviation)),
  );
}

/** Zero is what a dead device reads, so a short run will do, at a station that seldom reads it when more is due. */
function isUnlikelyZero(j: number, since: number, length: number, history: History, model: Expectation): boolean {
  const past = evidenceOf(history, model, j, [Math.max(history.first, since - 2 * WEEK), since]);
  const { values, expected } = past;
  if (values.some((value) => value < 0)) return false;
  const due = dueIn(past, j, history, model);
  const share = (due.filter((t) => values[t] === 0).length + 0.5) / (due.length + 1);
  // One that often comes near zero, as the wind does, may well reach it. The edges of an outage do not show that.
  const isLow = (t: number) => values[t] > 0 && values[t] < expected[t] / 3 && values[t - 1] * values[t + 1] > 0;
  const lowShare = due.filter(isLow).length / (due.length + 1);
  return share < 0.2 && share ** length < 0.02 && lowShare ** length < 3e-4;
}

/** Without an expectation, a station is taken to move as it always has. */
function wasToMove({ expected, errors, residuals }: Evidence): boolean {
  const known = expected.filter(Number.isFinite);
  const range = Math.max(...known) - Math.min(...known);
  const astray = residuals.filter((residual) => Math.abs(residual) > ASTRAY);
  return known.length === 0 || range > Math.min(...errors.filter(Number.isFinite)) || astray.length >= 2;
}

import type { IncidentRecord } from '../tracking/records.js';
import type { FrameWindow } from '../windows/frame.js';
import type { ClosedBin } from '../windows/open-bins.js';
import { Columns } from './columns.js';
import type { Expectation } from './expectation.js';
import { NETWORK } from './findings.js';
import type { Past } from './history.js';
import { incidentRecordOf } from './incident.js';
import { type Case, Ledger, type LedgerState, type Told } from './ledger.js';
import { addRows, DAY, MEMORY, meansOf, rowsOf, type StepRows, type StepSums, stepMsOf, widened } from './steps.js';
import { Watch, type WatchState } from './watch.js';

/** What changes with every bin. */
interface Present {
  /** The next to close. */
  readonly window: FrameWindow;
  readonly lastStep: number;
  readonly lastBin: number;
  readonly sums: StepSums;
  readonly ledger: LedgerState;
  readonly watches: ReadonlyMap<string, WatchState>;
}

/** A record, and the case that it tells of. */
export interface News {
  readonly record: IncidentRecord;
  readonly known: Case;
}

const NO_NEWS: readonly News[] = [];

/** One network's health: closed bins in, incident records out. */
export class Health {
  readonly columns: Columns;
  readonly watches = new Map<string, Watch>();
  readonly ledger: Ledger;
  readonly stepMs: number;
  lastStep: number;
  readonly #network: string;
  readonly #binsPerStep: number;
  readonly #sensitivity: number;
  /** By step, what each variable's history holds of it. */
  readonly #steps = new Map<number, ReadonlyMap<string, Past>>();
  #models: ReadonlyMap<string, Expectation | undefined>;
  #sums: StepSums;
  #lastBin: number;
  #window: FrameWindow;

  /** It starts from a {@link snapshot}, or with no history from the first window. */
  constructor(network: string, sensitivity: number, start: ReadonlyMap<string, unknown> | FrameWindow) {
    const saved = 'binMs' in start ? new Map<string, unknown>() : start;
    const present = saved.get('present') as Present | undefined;
    const window = present?.window ?? (start as FrameWindow);
    this.#window = window;
    this.#network = network;
    this.#sensitivity = sensitivity;
    this.stepMs = stepMsOf(window);
    this.#binsPerStep = this.stepMs / window.binMs;
    this.columns = new Columns(saved.get('columns') as string[] | undefined);
    this.ledger = new Ledger(present?.ledger);
    this.lastStep = present?.lastStep ?? -Infinity;
    this.#lastBin = present?.lastBin ?? -Infinity;
    this.#sums = structuredClone(present?.sums) ?? new Map();
    this.#models = (saved.get('models') as Map<string, Expectation> | undefined) ?? new Map();
    const steps = [...saved.keys()].map(Number).filter(Number.isInteger);
    for (const step of steps.sort((a, b) => a - b)) this.#steps.set(step, saved.get(String(step)) as Map<string, Past>);
    for (const [variable, state] of present?.watches ?? []) {
      const own = [...this.#steps].flatMap(([step, all]) =>
        all.has(variable) ? [[step, all.get(variable)] as [number, Past]] : [],
      );
      this.watches.set(
        variable,
        new Watch({ stepMs: this.stepMs, sensitivity }, { state, steps: own, model: this.#models.get(variable) }),
      );
    }
  }

  /** Plain data in pieces. Only `present` is another object each time; a step's piece is made once. */
  snapshot(): Map<string, unknown> {
    const watches = [...this.watches];
    if (
      watches.length !== this.#models.size ||
      watches.some(([variable, { model }]) => this.#models.get(variable) !== model)
    ) {
      this.#models = new Map(watches.map(([variable, { model }]) => [variable, model]));
    }
    const present: Present = {
      window: this.#window,
      lastStep: this.lastStep,
      lastBin: this.#lastBin,
      sums: structuredClone(this.#sums),
      ledger: this.ledger.snapshot(),
      watches: new Map(watches.map(([variable, watch]) => [variable, watch.snapshot()])),
    };
    const pieces = new Map<string, unknown>([...this.#steps].map(([step, past]) => [String(step), past]));
    return pieces.set('present', present).set('columns', this.columns.snapshot()).set('models', this.#models);
  }

  /**
   * Takes a bin, unless it or a later one has been taken. `window` is the next to close. It yields each step's news
   * while the history still shows it, and no news in between, to let others run.
   */
  *take(bin: ClosedBin, window: FrameWindow): Generator<readonly News[]> {
    if (bin.index <= this.#lastBin) return;
    this.#window = window;
    const step = Math.floor(bin.index / this.#binsPerStep);
    this.#lastBin = bin.index;
    // Steps without a bin are silence. Once that has lasted until all is forgotten, the rest of them change nothing.
    while (this.lastStep < step - 1 && (this.watches.size > 0 || this.#sums.size > 0))
      yield* this.#step(this.#takeSums());
    this.lastStep = step - 1;

    const rows = rowsOf(bin, this.columns.place(bin), this.columns.width);
    if (this.#binsPerStep === 1) yield* this.#step(rows);
    else addRows(this.#sums, rows);
    if (this.#binsPerStep > 1 && bin.index === (step + 1) * this.#binsPerStep - 1) yield* this.#step(this.#takeSums());
  }

  /** Those of these stations that had a `pattern` incident have joined another cluster, and start a new past. */
  acceptMoves(stations: readonly string[], window: FrameWindow): News[] {
    const watches = [...this.watches.values()];
    for (const column of stations.flatMap((station) => this.columns.columnOf(station) ?? [])) {
      const patterns = watches
        .flatMap(({ findings }) => findings.open.get(column) ?? [])
        .filter(({ kind }) => kind === 'pattern');
      if (patterns.length === 0) continue;
      for (const watch of watches) watch.acceptMove(column, Math.min(...patterns.map(({ since }) => since)));
    }
    return this.#news(window);
  }

  /** Whether some variable of the station has enough history for every test. */
  isLearnt(station: string): boolean {
    const column = this.columns.columnOf(station) ?? -1;
    for (const { scores } of this.watches.values()) if (scores.isCalibrated(column)) return true;
    return false;
  }

  recordOf(known: Case, told: Pick<Told, 'event' | 'step'>, window = this.#window): IncidentRecord {
    const reported = [...this.watches].filter(
      ([, { silence }]) => known.column === NETWORK || silence.isKnown(known.column),
    );
    const place = { network: this.#network, station: this.columns.nameOf(known.column), window };
    const clock = { stepMs: this.stepMs, now: this.lastStep + 1 };
    return incidentRecordOf(
      known,
      told,
      place,
      reported.map(([variable]) => variable),
      clock,
    );
  }

  #takeSums(): StepRows {
    const rows = meansOf(this.#sums);
    this.#sums = new Map();
    return rows;
  }

  *#step(rows: StepRows): Generator<readonly News[]> {
    const step = ++this.lastStep;
    for (const variable of [...rows.keys()].sort()) {
      if (!this.watches.has(variable))
        this.watches.set(variable, new Watch({ stepMs: this.stepMs, sensitivity: this.#sensitivity }));
    }
    const pasts = new Map<string, Past>();
    for (const [variable, watch] of this.watches) {
      pasts.set(
        variable,
        watch.take(step, widened(rows.get(variable) ?? new Float32Array(), this.columns.width, Number.NaN)),
      );
      yield NO_NEWS;
    }
    this.#steps.set(step, pasts).delete(step - MEMORY);
    this.#spreadSilence(step);
    yield this.#news(this.#window);
    for (const watch of this.watches.values()) for (const _ of watch.learn(step, this.watches.size)) yield NO_NEWS;
    if (step % DAY === 0) this.#forget();
  }

  /** A station that has stopped altogether is one incident, though each variable has gaps of its own. */
  #spreadSilence(step: number): void {
    const watches = [...this.watches.values()];
    for (const { column, kind, outcome } of watches.flatMap(({ findings }) => findings.news)) {
      if (kind !== 'silent' || outcome) continue;
      const own = watches.map(({ silence }) => silence).filter((silence) => silence.isKnown(column));
      if (own.every((silence) => silence.hasGap(column))) for (const silence of own) silence.concur(step, column);
    }
  }

  #news(window: FrameWindow): News[] {
    for (const [variable, { findings }] of this.watches) {
      for (const finding of findings.news.splice(0)) this.ledger.note(variable, finding);
    }
    return this.ledger
      .news(this.lastStep)
      .map(({ event, known }) => ({ record: this.recordOf(known, { event, step: this.lastStep }, window), known }));
  }

  /** Lets go of the variables and stations of which the history holds nothing. */
  #forget(): void {
    for (const [variable, watch] of this.watches) if (watch.isEmpty) this.watches.delete(variable);
    if (this.watches.size === 0) this.#steps.clear();
    const watches = [...this.watches.values()];
    for (let j = 0; j < this.columns.width; j++) {
      if (this.columns.nameOf(j) === null || watches.some((watch) => watch.remembers(j))) continue;
      this.columns.forget(j);
      for (const watch of watches) watch.forget(j);
    }
  }
}

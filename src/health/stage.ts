import type { Clustering } from '../tracking/clustering.js';
import { timeSlicer } from '../tracking/pause.js';
import { type IncidentRecord, type OutputRecord, roundShare } from '../tracking/records.js';
import type { Frame, FrameWindow } from '../windows/frame.js';
import type { NetworkBin } from '../windows/network-bins.js';
import { isNewNormal, NETWORK } from './findings.js';
import { Health, type News } from './health.js';
import { hearLateReadings } from './late-readings.js';
import type { Case } from './ledger.js';
import { spell } from './messages.js';
import { curvesOf, type IncidentCurves } from './plot.js';
import { Repair, type Repaired } from './repair.js';
import { DAY, WEEK } from './steps.js';
import { FIRST_FIT } from './watch.js';

/** A record, and the readings behind it. They are looked up when asked for, and remembered for four weeks. */
export interface Incident {
  readonly record: IncidentRecord;
  curves(): IncidentCurves[];
}

export interface IncidentUpdate {
  readonly network: string;
  /** The records that have just been emitted. */
  readonly news: readonly Incident[];
  /** Every open incident, with its size and message as of the moment of asking. */
  open(): Incident[];
}

export interface HealthOptions {
  readonly sensitivity: number;
  /** Told of each piece of news, of each window, and of what is open after a restore. */
  onUpdate?(update: IncidentUpdate): void;
  /** Told what cannot be tested yet. */
  onNotice?(message: string, network: string): void;
}

/** With fewer stations, peers predict little. */
const FEWEST_STATIONS = 5;

/** The stage that finds incidents as bins close, and keeps faulty readings from the model. */
export class HealthStage {
  readonly #network: string;
  readonly #options: HealthOptions;
  readonly #repair = new Repair();
  readonly #pause = timeSlicer();
  #saved: ReadonlyMap<string, unknown> | undefined;
  #health: Health | undefined;
  #frames: (Repaired & { read: Frame }) | undefined;
  #hasToldOfSize = false;

  constructor(network: string, options: HealthOptions, saved: ReadonlyMap<string, unknown> = new Map()) {
    this.#network = network;
    this.#options = options;
    this.#saved = saved;
    if (saved.size === 0) return;
    this.#health = new Health(network, options.sensitivity, saved);
    this.#update(this.#health, []);
  }

  snapshot(): ReadonlyMap<string, unknown> {
    this.#saved ??= this.#health?.snapshot() ?? new Map();
    return this.#saved;
  }

  async onBin({ bin, window }: NetworkBin, emitted: OutputRecord[]): Promise<void> {
    const health = this.#health ?? this.#start(window);
    this.#saved = undefined;
    for (const news of health.take(bin, window)) {
      if (news.length > 0) this.#publish(health, news, emitted);
      else await this.#pause();
    }
  }

  onFrame(frame: Frame): void {
    if (!this.#health || !frame.window) return;
    this.#saved = undefined;
    hearLateReadings(frame, frame.window, this.#health);
  }

  beforeFit(frame: Frame): Frame {
    this.onFrame(frame);
    this.#frames = this.#health &&
      frame.window && { ...this.#repair.apply(frame, frame.window, this.#health), read: frame };
    return this.#frames?.frame ?? frame;
  }

  afterFit(clustering: Clustering, emitted: OutputRecord[]): Clustering {
    const [health, frames, { window, stations }] = [this.#health, this.#frames, clustering.frame];
    this.#frames = undefined;
    if (!window) return clustering;
    const scores = health ? anomaliesOf(health, window) : new Map<string, number>();
    if (health) {
      this.#saved = undefined;
      this.#publish(
        health,
        health.acceptMoves(
          clustering.changes.map(({ station }) => station),
          window,
        ),
        emitted,
      );
    }
    if (stations.length < FEWEST_STATIONS && !this.#hasToldOfSize) {
      this.#hasToldOfSize = true;
      this.#tell(
        `With under ${FEWEST_STATIONS} stations, each is judged mostly against its own past, and only plain faults are found.`,
      );
    }
    const learning = stations.filter((station) => !health?.isLearnt(station)).length;
    // These records are the model's own and new, and there is one for every station, so they are not copied.
    for (const record of clustering.assignments as unknown as { station: string; anomaly: number }[]) {
      record.anomaly = scores.get(record.station) ?? roundShare(record.anomaly / 2);
    }
    const summary = { ...clustering.summary, health: { open: health?.ledger.cases.length ?? 0, learning } };
    return { ...clustering, summary, read: frames?.read, replaced: frames?.replaced };
  }

  #start(window: FrameWindow): Health {
    this.#health = new Health(this.#network, this.#options.sensitivity, window);
    const [first, plain, all] = [DAY, FIRST_FIT, WEEK + DAY].map((steps) => spell(steps * (this.#health?.stepMs ?? 0)));
    this.#update(this.#health, []);
    this.#tell(
      `There is too little history yet to find faults. Silence and flat lines need ${first} of it, wild readings ${plain}, and the other tests about ${all}.`,
    );
    return this.#health;
  }

  #tell(message: string): void {
    this.#options.onNotice?.(message, this.#network);
  }

  #publish(health: Health, news: readonly News[], emitted: OutputRecord[]): void {
    for (const { record } of news) emitted.push(record);
    this.#update(health, news);
  }

  #update(health: Health, news: readonly News[]): void {
    const incidentOf = (record: IncidentRecord, known: Case) => ({ record, curves: () => curvesOf(health, known) });
    this.#options.onUpdate?.({
      network: this.#network,
      news: news.map(({ record, known }) => incidentOf(record, known)),
      open: () =>
        health.ledger.cases.flatMap((known) =>
          known.told ? [incidentOf(health.recordOf(known, known.told), known)] : [],
        ),
    });
  }
}

/** By station: 1 if an incident is open, and 0.75 if it had a fault earlier in the window. */
function anomaliesOf({ watches, columns, stepMs }: Health, { startMs }: FrameWindow): Map<string, number> {
  const all = [...watches.values()].map(({ findings }) => findings);
  const ended = all
    .flatMap(({ ended }) => ended)
    .filter((finding) => !isNewNormal(finding) && (finding.until ?? 0) * stepMs > startMs);
  const findings = [...ended, ...all.flatMap(({ open }) => [...open.values()])].filter(
    ({ column }) => column !== NETWORK,
  );
  return new Map(findings.map(({ column, outcome }) => [columns.nameOf(column) ?? '', outcome ? 0.75 : 1]));
}

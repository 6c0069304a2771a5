import { InputError } from '../errors.js';
import { seededRandom } from '../math/random.js';
import type { FillingSettings } from '../methods/filling/settings.js';
import type { Coordinates, Fit, MethodEntry, Source } from '../methods/method.js';
import { checkParams } from '../methods/params.js';
import { findMethod, methods } from '../methods/registry.js';
import type { methodSettings } from '../methods/settings.js';
import type { Choice } from '../scaling/choice.js';
import { SAVED_BY_LEVEL, type Scaled, type ScaleState, scaledLike, scaleFrame, UNSCALED } from '../scaling/scale.js';
import type { Settings } from '../setting.js';
import type { Frame } from '../windows/frame.js';
import { type Clustering, describeClustering, type Outcome } from './clustering.js';
import { type Filler, fillerOf } from './filler.js';
import { checkLabels } from './label-checks.js';
import { timeSlicer } from './pause.js';
import { Screen, type Screened } from './screening.js';
import { Tracker, type TrackerState } from './tracker.js';

export interface ClustererOptions extends Settings<typeof methodSettings>, Partial<FillingSettings> {
  readonly labels?: ReadonlyMap<string, string>;
  readonly coordinates?: ReadonlyMap<string, Coordinates>;
  /** For a method that carries types over from elsewhere. */
  readonly source?: Source;
  /** Told when a variable's scale is first chosen, and if it changes. */
  readonly onScale?: (choice: Choice, where: { network: string; variable: string }) => void;
  /** The zone in which descriptions give times and days; UTC by default. */
  readonly timezone?: string;
  /** Awaited between the steps of a fit. By default it yields to the event loop now and then. */
  readonly pause?: () => Promise<void>;
}

/** What one network needs to go on. Plain data. */
export interface ModelState {
  /** Absent in state of format version 1. */
  readonly scale?: ScaleState;
  readonly method: unknown;
  readonly tracker: TrackerState;
}

interface Model {
  scale: ScaleState;
  method: unknown;
  readonly tracker: Tracker;
  readonly screen: Screen;
}

/** The most clusters that `auto` considers. */
const MAX_CHOSEN_CLUSTERS = 12;

/** Clusters frames, each from where its network's previous frame left off. A tfjs backend must be in use. */
export class Clusterer {
  readonly #options: ClustererOptions;
  readonly #entry: MethodEntry;
  readonly #params: Record<string, unknown>;
  readonly #filler: Filler | undefined;
  readonly #pause: () => Promise<void>;
  readonly #models = new Map<string, Model>();

  constructor(options: ClustererOptions) {
    this.#entry = findMethod(options.method);
    this.#params = checkParams(this.#entry, options.param);
    const labels = options.labels ?? (options.source && new Map()); // With a source, too, assignments carry labels.
    this.#options = { ...options, labels, clusters: clustersFor(this.#entry, options) };
    this.#filler = fillerOf(options);
    this.#pause = options.pause ?? timeSlicer();
  }

  /** Throws what the constructor would. */
  static check(options: ClustererOptions): void {
    new Clusterer(options);
  }

  get networks(): string[] {
    return [...this.#models.keys()];
  }

  snapshot(network: string): ModelState | undefined {
    const model = this.#models.get(network);
    return model && { scale: model.scale, method: model.method, tracker: model.tracker.snapshot() };
  }

  /** Replaces a network's model; without a state, forgets the network. */
  restore(network: string, state: ModelState | undefined): void {
    if (state) this.#models.set(network, this.#newModel(state));
    else this.#models.delete(network);
  }

  async update(frame: Frame): Promise<Clustering> {
    const model = this.#models.get(frame.network) ?? this.#newModel();
    this.#models.set(frame.network, model);
    await this.#pause();
    const scaled = this.#scale(frame, model);
    await this.#pause();
    const screened = model.screen.apply(scaled.frame, (station) => model.tracker.knows(station));
    await this.#pause();
    const outcome = await this.#assign(screened, scaled, model);
    await this.#pause();
    const clustering = describeClustering(frame, screened, outcome, { ...this.#options, scales: scaled.scales });
    await this.#pause();
    return this.#filler?.(clustering, this.#pause) ?? clustering;
  }

  #newModel(state?: ModelState): Model {
    const { clusters, minCoverage } = this.#options;
    const tracker = new Tracker(clusters !== 'auto', state?.tracker);
    const scale = state ? (state.scale ?? SAVED_BY_LEVEL) : UNSCALED;
    return { scale, method: state?.method, tracker, screen: new Screen(minCoverage) };
  }

  #scale(frame: Frame, model: Model): Scaled {
    const scaled = scaleFrame(frame, this.#options.scale, model.scale);
    model.scale = scaled.state;
    if (scaled.hasSwitched) model.method = undefined;
    for (const [variable, choice] of scaled.decided)
      this.#options.onScale?.(choice, { network: frame.network, variable });
    return scaled;
  }

  async #assign({ frame, stations, views }: Screened, scaled: Scaled, model: Model): Promise<Outcome | undefined> {
    if (stations.length === 0) return undefined;
    if (stations.length === 1 || views.length === 0) {
      // Nothing tells these stations apart, so nothing changes.
      return { fit: { objectives: [], converged: true }, tracked: model.tracker.hold(frame.stations) };
    }
    const fit = await this.#fit(frame, model.method, scaled.scales);
    if (!fit) return undefined;
    model.method = fit.state;
    await this.#pause();
    const { estimate } = fit;
    return {
      fit: { ...fit, estimate: estimate && ((v, j) => scaled.inUnits(views[v], stations[j], estimate(v, j))) },
      tracked: model.tracker.update(frame.stations, fit.memberships, fit.firmness),
    };
  }

  async #fit(frame: Frame, previous: unknown, scales: Scaled['scales']): Promise<Fit | undefined> {
    const n = frame.stations.length;
    refuseBeyondLimit(this.#entry, n);
    const method = await this.#entry.load();
    const { clusters, seed, labels, coordinates, source } = this.#options;
    // A non-finite model is never kept; it may come from the warm start, so a cold one gets a turn.
    for (const start of new Set([previous, undefined])) {
      const context = {
        clusters: Math.min(n, clusters === 'auto' ? MAX_CHOSEN_CLUSTERS : clusters),
        chooseClusters: clusters === 'auto',
        params: this.#params,
        random: seededRandom(seed, frame.window?.startMs ?? 0),
        labels,
        coordinates,
        source: source && { ...source, frame: scaledLike(source.frame, scales) },
        pause: this.#pause,
      };
      const fit = await method(frame, context, start);
      if (fit.memberships.data.every(Number.isFinite) && fit.objectives.every(Number.isFinite)) return fit;
    }
    return undefined;
  }
}

/** With `auto`, labels imply a number of clusters for a method that cannot choose one. */
function clustersFor(entry: MethodEntry, options: ClustererOptions): number | 'auto' {
  const classes = checkLabels(entry, options);
  if (options.clusters !== 'auto' || entry.choosesClusters) return options.clusters;
  if (classes > 1) return classes;
  throw new InputError(`Method ${entry.id} cannot choose the number of clusters. Set --clusters N.`);
}

function refuseBeyondLimit({ id, maxStations }: MethodEntry, stations: number): void {
  if (maxStations === undefined || stations <= maxStations) return;
  throw new InputError(
    `Method ${id} takes at most ${maxStations} stations, because its cost grows faster than their number, ` +
      `and this network has ${stations}. Use --method ${methods[0].id}.`,
  );
}

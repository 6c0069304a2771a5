import { argmaxRows, type Dense, tabulate } from '../math/dense.js';
import { bestMatching } from '../math/matching.js';

/** A station moves once another cluster has led its own by this much membership... */
const MARGIN = 0.2;
/** ...in this many windows running. */
const PATIENCE = 2;
/** A station is forgotten after this many windows without a cluster, which bounds the state. */
const RETENTION = 100;

interface Track {
  cluster: number;
  /** The cluster that leads, and for how many windows it has. */
  challenger: number;
  streak: number;
  lastUpdate: number;
  /** Absent in state of format version 1. */
  confidence?: number;
}

export interface TrackerState {
  readonly updates: number;
  readonly nextId: number;
  /** The ids that had members in the last window. */
  readonly live: readonly number[];
  readonly tracks: ReadonlyMap<string, Readonly<Track>>;
}

export interface Tracked {
  /** Per station: its stable cluster id, and its membership in that cluster times the cluster's firmness. */
  readonly clusters: Int32Array;
  readonly confidence: Float64Array;
  readonly moves: readonly { station: string; from: number; to: number }[];
  readonly appeared: readonly number[];
  readonly vanished: readonly number[];
}

/**
 * Turns one network's memberships, whose columns come in any order, into cluster ids that last. An id passes to the
 * column that holds most of its members.
 */
export class Tracker {
  readonly #reuseIds: boolean;
  readonly #tracks = new Map<string, Track>();
  #updates = 0;
  #nextId = 0;
  #live: readonly number[] = [];

  /** @param reuseIds With a fixed number of clusters, ids stay below it. Otherwise a new cluster gets an unused id. */
  constructor(reuseIds: boolean, state?: TrackerState) {
    this.#reuseIds = reuseIds;
    if (!state) return;
    for (const [station, track] of state.tracks) this.#tracks.set(station, { ...track });
    this.#updates = state.updates;
    this.#nextId = state.nextId;
    this.#live = state.live;
  }

  snapshot(): TrackerState {
    return { updates: this.#updates, nextId: this.#nextId, live: this.#live, tracks: structuredClone(this.#tracks) };
  }

  knows(station: string): boolean {
    return this.#tracks.has(station);
  }

  /** For a window that says nothing: the stations stay as they were. If any is new, they all form one cluster. */
  hold(stations: readonly string[]): Tracked {
    const tracks = stations.flatMap((station) => this.#tracks.get(station) ?? []);
    if (tracks.length < stations.length)
      return this.update(
        stations,
        tabulate(stations.length, 1, () => 1),
      );
    const clusters = Int32Array.from(tracks, ({ cluster }) => cluster);
    const confidence = Float64Array.from(tracks, (track) => track.confidence ?? 0);
    return { clusters, confidence, moves: [], appeared: [], vanished: [] };
  }

  update(stations: readonly string[], memberships: Dense, firmness?: ArrayLike<number>): Tracked {
    const lastUpdate = ++this.#updates;
    const preferred = argmaxRows(memberships);
    const tracks = stations.map((station) => this.#tracks.get(station));
    const ids = this.#idsOfColumns(tracks, preferred, memberships.columns);
    const clusters = new Int32Array(stations.length);
    const confidence = new Float64Array(stations.length);
    const moves: { station: string; from: number; to: number }[] = [];

    stations.forEach((station, j) => {
      const membership = (id: number) => memberships.data[j * ids.length + ids.indexOf(id)];
      const leader = ids[preferred[j]];
      const track: Track = tracks[j] ?? { cluster: leader, challenger: leader, streak: 0, lastUpdate };
      if (!tracks[j]) this.#tracks.set(station, track);

      const isGone = !ids.includes(track.cluster);
      const isLed = !isGone && membership(leader) - membership(track.cluster) >= MARGIN;
      track.streak = isLed ? (leader === track.challenger ? track.streak : 0) + 1 : 0;
      track.challenger = leader;
      track.lastUpdate = lastUpdate;
      if (isGone || track.streak >= PATIENCE) {
        moves.push({ station, from: track.cluster, to: leader });
        track.cluster = leader;
        track.streak = 0;
      }
      clusters[j] = track.cluster;
      track.confidence = membership(track.cluster) * (firmness?.[ids.indexOf(track.cluster)] ?? 1);
      confidence[j] = track.confidence;
    });

    if (this.#tracks.size > stations.length) this.#forgetAbsent();
    return { clusters, confidence, moves, ...this.#noteLive(clusters) };
  }

  #idsOfColumns(tracks: readonly (Track | undefined)[], preferred: Int32Array, columns: number): number[] {
    const inUse = new Set<number>();
    for (const track of tracks) if (track) inUse.add(track.cluster);
    const held = [...inUse].sort((a, b) => a - b);
    const overlap = Array.from({ length: columns }, () => held.map(() => 0));
    tracks.forEach((track, j) => {
      if (track) overlap[preferred[j]][held.indexOf(track.cluster)]++;
    });
    const ids = Array.from(bestMatching(overlap), (match) => (match < 0 ? -1 : held[match]));
    // Numbering new clusters by their first station makes ids independent of the method's order of columns.
    for (const column of new Set([...new Set(preferred), ...ids.keys()])) {
      if (ids[column] < 0) ids[column] = this.#freeId(ids);
    }
    return ids;
  }

  #freeId(taken: readonly number[]): number {
    let id = this.#reuseIds ? 0 : this.#nextId;
    while (taken.includes(id)) id++;
    return id;
  }

  #noteLive(clusters: Int32Array): Pick<Tracked, 'appeared' | 'vanished'> {
    const before = this.#live;
    const now = [...new Set(clusters)].sort((a, b) => a - b);
    this.#live = now;
    this.#nextId = Math.max(this.#nextId, ...now.map((id) => id + 1));
    return {
      appeared: this.#updates === 1 ? [] : now.filter((id) => !before.includes(id)),
      vanished: before.filter((id) => !now.includes(id)),
    };
  }

  #forgetAbsent(): void {
    for (const [station, { lastUpdate }] of this.#tracks) {
      if (this.#updates - lastUpdate >= RETENTION) this.#tracks.delete(station);
    }
  }
}

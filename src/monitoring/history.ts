import type { Clustering } from '../tracking/clustering.js';
import type { ChangeRecord } from '../tracking/records.js';
import { sameStations } from '../windows/stations.js';

const MAX_WINDOWS = 90;
/** Stations x windows. A huge network is remembered for fewer windows. */
const MAX_CELLS = 2_000_000;
const MAX_CHANGES = 100;

export interface PastWindow {
  readonly endMs: number | undefined;
  readonly stations: readonly string[];
  /** An id per station, or -1. */
  readonly clusters: Int32Array;
}

/** One network's latest clustering, and a bounded memory of those before it. Both lists are oldest first. */
export interface History {
  readonly latest: Clustering;
  readonly windows: readonly PastWindow[];
  readonly changes: readonly ChangeRecord[];
}

export function extendHistory(history: History | undefined, latest: Clustering, mostWindows = MAX_WINDOWS): History {
  const { frame, assignments } = latest;
  const endMs = frame.window?.endMs;
  // After a failed commit, windows come a second time, and replace what was known of them.
  const isEarlier = (timeMs = NaN) => endMs !== undefined && timeMs < endMs;
  const windows = history?.windows.filter((past) => isEarlier(past.endMs)) ?? [];
  const changes = history?.changes.filter(({ windowEnd = '' }) => isEarlier(Date.parse(windowEnd))) ?? [];

  const before = windows.at(-1)?.stations;
  const stations = before && sameStations(before, frame.stations) ? before : frame.stations;
  const clusters = new Int32Array(assignments.length).map((_, j) => assignments[j].cluster ?? -1);
  const kept = Math.max(2, Math.min(mostWindows, Math.floor(MAX_CELLS / stations.length)));
  return {
    latest,
    windows: [...windows, { endMs, stations, clusters }].slice(-kept),
    changes: [...changes, ...latest.changes.slice(-MAX_CHANGES)].slice(-MAX_CHANGES),
  };
}

// What the page is sent. The browser's code is checked against these types too, so nothing here may need Node.
import type { AssignmentRecord, ChangeRecord, IncidentRecord, WindowRecord } from '../../tracking/records.js';

/** One value per point of an axis; null is a gap. */
export type Curve = (number | null)[];

export interface Axis {
  /** Epoch milliseconds for `time`; else a curve table's column headings. */
  readonly points: number[];
  readonly kind: 'time' | 'number' | 'feature';
  /** The zone in which times are shown, which is that of the descriptions. */
  readonly timezone: string;
}

export interface Status {
  /** A network's revision changes whenever it has a new window, or news of an incident. */
  readonly networks: readonly { name: string; revision: string }[];
  readonly readings: number;
  readonly obstacle: string | null;
  readonly hasEnded: boolean;
  readonly hasArchive: boolean;
}

export interface VariablePanel {
  readonly variable: string;
  readonly unit?: string;
  readonly axis: Axis;
  /** `members` is a sample. Under `shape`, curves are in standard deviations from each station's mean. */
  readonly clusters: readonly { id: number; typical: Curve; members: readonly Curve[] }[];
}

export interface PatternsPanel {
  /** `curves` is by pattern, on the scale of the clusters' curves. */
  readonly variables: readonly { variable: string; unit?: string; axis: Axis; curves: readonly Curve[] }[];
  /** `shares` is by pattern: the mean over the cluster's members. */
  readonly mixes: readonly { cluster: number; shares: readonly number[] }[];
}

export interface StripPanel {
  readonly endsMs: readonly number[];
  /** Per window, the station's cluster, or null. */
  readonly rows: readonly { station: string; clusters: readonly (number | null)[] }[];
}

export type MapPoint = readonly [station: string, lon: number, lat: number, cluster: number | null];

export interface Overview {
  readonly summary: WindowRecord;
  readonly isSimulated: boolean;
  /** `label` is the commonest among the members, where labels were given. `examples` names a few members. */
  readonly clusters: readonly { id: number; size: number; label?: string; examples: readonly string[] }[];
  readonly variables: readonly VariablePanel[];
  /** Absent unless the method has patterns. */
  readonly patterns?: PatternsPanel;
  readonly strip: StripPanel;
  /** `points` is a sample of the `located` stations. Absent without coordinates. */
  readonly map?: { points: readonly MapPoint[]; located: number };
  /** Newest first. */
  readonly changes: readonly ChangeRecord[];
  /** The first few stations without a cluster, and the highest anomaly scores. */
  readonly unclustered: readonly AssignmentRecord[];
  readonly mostAnomalous: readonly AssignmentRecord[];
  readonly counts: { unclustered: number; anomalous: number };
  /** Absent without the health stage. */
  readonly incidents?: IncidentList;
}

/** The newest incidents, and how many there are in all. */
export interface IncidentList {
  readonly open: readonly IncidentRecord[];
  readonly closed: readonly IncidentRecord[];
  readonly counts: { open: number; closed: number };
}

export interface IncidentPanel {
  readonly record: IncidentRecord;
  /** Each curve has a value for every `stepMs` from `startMs` on. */
  readonly variables: readonly {
    variable: string;
    startMs: number;
    stepMs: number;
    readings: Curve;
    expected: Curve;
  }[];
}

export interface StationPanel {
  readonly assignment: AssignmentRecord;
  readonly strip: StripPanel;
  /** Its share of each pattern, if the method has patterns. */
  readonly mix?: readonly number[];
  /** `filled` is the fit where a reading is missing. */
  readonly variables: readonly {
    variable: string;
    unit?: string;
    axis: Axis;
    readings: Curve;
    fit: Curve;
    filled: Curve;
  }[];
}

export interface Match {
  readonly network: string;
  readonly station: string;
  readonly windowStart: string;
  readonly windowEnd: string;
  readonly distance: number;
}

/** All that a report file holds. */
export type Report = readonly NetworkReport[];

export interface NetworkReport {
  readonly overview: Overview;
  readonly stations: readonly StationPanel[];
  readonly incidents: readonly IncidentPanel[];
}

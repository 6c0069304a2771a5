import type { IncidentUpdate } from '../health/stage.js';
import type { Problem } from '../readings/batch.js';
import type { Clustering } from '../tracking/clustering.js';
import type { Drop } from '../windows/network-windows.js';

/** What a running pipeline tells its log, its metrics and its page. */
export type PipelineEvent =
  /** Readings were decoded; some may yet be dropped. */
  | { readonly type: 'readings'; readonly count: number }
  | { readonly type: 'problem'; readonly problem: Problem }
  | { readonly type: 'drop'; readonly drop: Drop }
  | { readonly type: 'watermark'; readonly network: string; readonly timeMs: number }
  /** A window's fit begins. */
  | { readonly type: 'fitting' }
  | { readonly type: 'clustering'; readonly clustering: Clustering; readonly seconds: number }
  | ({ readonly type: 'incidents' } & IncidentUpdate)
  /** Another instance has taken this network over. */
  | { readonly type: 'released'; readonly network: string }
  /** Messages not yet read; undefined once the partition belongs to another instance. */
  | { readonly type: 'lag'; readonly topic: string; readonly partition: number; readonly messages: number | undefined }
  | { readonly type: 'checkpoint' }
  | { readonly type: 'readiness'; readonly isReady: boolean; readonly reason?: string };

import type { Fingerprint } from '../../connectors/state/fingerprint.js';
import type { ClustererOptions } from '../../tracking/clusterer.js';
import type { WindowSpec } from '../../windows/spec.js';
import type { Runtime } from '../runtime.js';
import type { RunConfig } from '../settings.js';

/** What all tasks of one instance share. */
export interface Context {
  readonly config: RunConfig;
  readonly spec: WindowSpec;
  readonly model: ClustererOptions;
  readonly fingerprint: Fingerprint;
  readonly runtime: Runtime;
}

/** The work on one partition, from its restored state on. */
export interface Stage {
  /** Reads once, and commits if that is due. */
  step(signal: AbortSignal): Promise<void>;
  /** The networks whose model it holds. */
  readonly networks: Iterable<string>;
}

/** How long a fetch waits when nothing else is due. */
export const LONG_POLL_MS = 5000;

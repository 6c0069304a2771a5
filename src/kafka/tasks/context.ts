import type { Publish } from '../../connectors/output.js';
import type { Fingerprint } from '../../connectors/state/fingerprint.js';
import type { Runtime } from '../../monitoring/runtime.js';
import type { UnitOptions } from '../../network/unit.js';
import type { InputSettings } from '../../readings/settings.js';
import type { RecordSettings } from '../../tracking/output.js';
import type { WindowSettings } from '../../windows/settings.js';
import type { WindowSpec } from '../../windows/spec.js';
import type { KafkaSettings } from '../settings.js';

/** What all tasks of one instance share. */
export interface Context {
  readonly config: KafkaSettings & InputSettings & WindowSettings & RecordSettings;
  readonly spec: WindowSpec;
  readonly model: UnitOptions;
  readonly fingerprint: Fingerprint;
  readonly runtime: Runtime;
  readonly publish?: Publish;
}

/** The work on one partition, from its restored state on. */
export interface TaskStage {
  /** Reads once, and commits if that is due. */
  step(signal: AbortSignal): Promise<void>;
  /** The networks whose model it holds. */
  readonly networks: Iterable<string>;
}

/** How long a fetch waits when nothing else is due. */
export const LONG_POLL_MS = 5000;

import type { Clustering } from '../tracking/clustering.js';
import type { OutputRecord } from '../tracking/records.js';
import type { Frame } from '../windows/frame.js';
import type { NetworkBin } from '../windows/network-bins.js';

/**
 * State as named pieces of plain data, which are never changed once handed over. Kafka writes a piece only if it is
 * another object than at the last checkpoint, so a long history costs little if it is cut by time.
 */
export type Pieces = ReadonlyMap<string, unknown>;

/** One step of one network's way from closed bins to records. It is made from its last snapshot, or from no pieces. */
export interface Stage {
  /** What is pushed to `emitted` is published at once. */
  onBin?(closed: NetworkBin, emitted: OutputRecord[]): void | Promise<void>;
  /** Returns the frame that the model is given. */
  beforeFit?(frame: Frame): Frame;
  /** Returns the clustering that is published, after what is pushed to `emitted`. */
  afterFit?(clustering: Clustering, emitted: OutputRecord[]): Clustering | Promise<Clustering>;
  snapshot(): Pieces;
}

import type { OperatorFunction } from 'rxjs';
import { checkOptions, type Options } from '../setting.js';
import type { Clustering } from '../tracking/clustering.js';
import { recordSettings, recordsOf } from '../tracking/output.js';
import type { OutputRecord } from '../tracking/records.js';
import { pacedMap } from './pace.js';

export type RecordOptions = Options<typeof recordSettings>;

/**
 * Spells each clustering out as the records that the command prints, ending with its `window` record.
 *
 * @example
 * clusterings.pipe(toRecords(), filter((record) => record.type === 'change'));
 */
export function toRecords(options: RecordOptions = {}): OperatorFunction<Clustering, OutputRecord> {
  const extras = checkOptions(recordSettings, options);
  return pacedMap((clustering) => recordsOf(clustering, extras));
}

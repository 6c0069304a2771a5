import type { AssignmentRecord } from '../../tracking/records.js';

/** An anomaly score above this is worth a look. */
export const isAnomalous = ({ anomaly }: AssignmentRecord) => anomaly > 0.5;

/** The `count` clustered stations with the highest scores, highest first. */
export function mostAnomalous(assignments: readonly AssignmentRecord[], count: number): AssignmentRecord[] {
  const top: AssignmentRecord[] = [];
  for (const record of assignments) {
    if (record.cluster === null || record.anomaly <= (top[count - 1]?.anomaly ?? 0)) continue;
    top.splice(top.findLastIndex(({ anomaly }) => anomaly >= record.anomaly) + 1, 0, record);
    top.length = Math.min(top.length, count);
  }
  return top;
}

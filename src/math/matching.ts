import { munkres } from 'munkres';

/** Pairs rows with columns, each at most once, so that the total gain is greatest. -1 marks a row left over. */
export function bestMatching(gains: readonly (readonly number[])[]): Int32Array {
  const columnOf = new Int32Array(gains.length).fill(-1);
  for (const [row, column] of munkres(gains.map((row) => row.map((gain) => -gain)))) columnOf[row] = column;
  return columnOf;
}

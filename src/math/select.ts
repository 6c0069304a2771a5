type Values = Float32Array | Float64Array;

/**
 * The value that sorting would put at `rank`, in linear time (Hoare 1961). It leaves that value there, with none larger
 * before it and none smaller after. There may be no NaN.
 */
export function select(values: Values, rank: number): number {
  let [left, right] = [0, values.length - 1];
  while (left < right) {
    const pivot = values[rank];
    let i = left;
    let j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (pivot < values[j]) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < rank) left = i;
    if (rank < i) right = j;
  }
  return values[rank];
}

/** The least and the greatest value once `tail` are left out at either end. It reorders the values. */
export const innerRange = (values: Values, tail: number) => [
  select(values, tail),
  select(values, values.length - 1 - tail),
];

/** A row-major float64 matrix. It is plain data, so it can be part of a saved state. */
export interface Dense {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

/** A matrix of `values` in row-major order, or of zeros. */
export function dense(rows: number, columns: number, values?: ArrayLike<number>): Dense {
  const data = new Float64Array(rows * columns);
  if (values) data.set(values);
  return { rows, columns, data };
}

export function tabulate(rows: number, columns: number, entry: (row: number, column: number) => number): Dense {
  const matrix = dense(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) matrix.data[i * columns + j] = entry(i, j);
  return matrix;
}

/** A live view of one row. */
export function rowOf({ columns, data }: Dense, row: number): Float64Array {
  return data.subarray(row * columns, (row + 1) * columns);
}

export function takeRows({ columns, data }: Dense, rows: ArrayLike<number>): Dense {
  const taken = dense(rows.length, columns);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < columns; j++) taken.data[i * columns + j] = data[rows[i] * columns + j];
  }
  return taken;
}

export function joinColumns(blocks: readonly Dense[]): Dense {
  const width = blocks.reduce((sum, block) => sum + block.columns, 0);
  const joined = dense(blocks[0].rows, width);
  let first = 0;
  for (const { rows, columns, data } of blocks) {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) joined.data[i * width + first + j] = data[i * columns + j];
    }
    first += columns;
  }
  return joined;
}

/** Between row `i` of `a` and row `j` of `b`. */
export function squaredDistance(a: Dense, i: number, b: Dense, j: number): number {
  const { columns, data: left } = a;
  const right = b.data;
  let sum = 0;
  for (let at = i * columns, other = j * columns, end = at + columns; at < end; at++, other++) {
    const gap = left[at] - right[other];
    sum += gap * gap;
  }
  return sum;
}

/** The column of each row's largest entry; the first on a tie. */
export function argmaxRows({ rows, columns, data }: Dense): Int32Array {
  const best = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 1; j < columns; j++) if (data[i * columns + j] > data[i * columns + best[i]]) best[i] = j;
  }
  return best;
}

/** A copy whose columns have mean zero. */
export function centreColumns({ rows, columns, data }: Dense): Dense {
  const sums = new Float64Array(columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) sums[j] += data[i * columns + j];
  const [means, centred] = [sums.map((sum) => sum / rows), dense(rows, columns, data)];
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) centred.data[i * columns + j] -= means[j];
  return centred;
}

/** The rows from `first` up to `end`, or to the last. They share the matrix's memory. */
export function rowRange({ columns, data }: Dense, first: number, end: number): Dense {
  const part = data.subarray(first * columns, end * columns);
  return { rows: part.length / columns, columns, data: part };
}

/*
 * What a series' readings in one bin need beyond their sum and count, as four numbers: the first and last time, the last
 * value, and the area under the steps between those times. An angle has its sums of cosines and sines for the last two.
 */
export const MARK = 4;
export const [FIRST_MS, LAST_MS, LAST, AREA] = [0, 1, 2, 3];
export const [COSINES, SINES] = [2, 3];

const RADIANS = Math.PI / 180;
const scratch = new Float64Array(MARK);

/** The mark of `count` like readings at one time. It holds until the next call. */
export function markOf(timeMs: number, value: number, count: number, isAngular: boolean): Float64Array {
  scratch[FIRST_MS] = timeMs;
  scratch[LAST_MS] = timeMs;
  scratch[LAST] = isAngular ? count * Math.cos(value * RADIANS) : value;
  scratch[AREA] = isAngular ? count * Math.sin(value * RADIANS) : 0;
  return scratch;
}

/** Adds the mark at the start of `other` to the one at `at`, which stands for `count` readings. */
export function mergeMark(
  marks: Float64Array,
  at: number,
  count: number,
  other: Float64Array,
  isAngular: boolean,
): void {
  if (count === 0) {
    for (let i = 0; i < MARK; i++) marks[at + i] = other[i];
    return;
  }
  const firstMs = marks[at + FIRST_MS];
  const lastMs = marks[at + LAST_MS];
  marks[at + FIRST_MS] = Math.min(firstMs, other[FIRST_MS]);
  marks[at + LAST_MS] = Math.max(lastMs, other[LAST_MS]);
  if (isAngular) {
    marks[at + COSINES] += other[COSINES];
    marks[at + SINES] += other[SINES];
    return;
  }
  if (other[FIRST_MS] >= lastMs) marks[at + AREA] += marks[at + LAST] * (other[FIRST_MS] - lastMs) + other[AREA];
  else if (other[LAST_MS] <= firstMs) marks[at + AREA] += other[AREA] + other[LAST] * (firstMs - other[LAST_MS]);
  else {
    // Where two runs of readings overlap, their order is lost, and each counts for its own length.
    const lengthMs = lastMs - firstMs + other[LAST_MS] - other[FIRST_MS];
    marks[at + AREA] = ((marks[at + AREA] + other[AREA]) / lengthMs) * (marks[at + LAST_MS] - marks[at + FIRST_MS]);
  }
  if (other[LAST_MS] >= lastMs) marks[at + LAST] = other[LAST];
}

/** A trace's cell is a mark, a sum and a count. */
export const CELL = MARK + 2;
export const [SUM, COUNT] = [MARK, MARK + 1];

/** One variable in one closed bin: a cell for each station with a reading. Never changed. */
export interface Trace {
  readonly stations: readonly string[];
  readonly cells: Float64Array;
}

export const cellOf = ({ cells }: Trace, j: number) => cells.subarray(j * CELL, (j + 1) * CELL);

/** A trace with the readings that came after its bin had closed. */
export function mergedTraces(trace: Trace, late: Trace, isAngular: boolean): Trace {
  const stations = [...new Set([...trace.stations, ...late.stations])];
  const positions = new Map(stations.map((station, j) => [station, j * CELL]));
  const cells = new Float64Array(stations.length * CELL);
  cells.set(trace.cells);
  late.stations.forEach((station, j) => {
    const [at, cell] = [positions.get(station) ?? 0, cellOf(late, j)];
    mergeMark(cells, at, cells[at + COUNT], cell, isAngular);
    cells[at + SUM] += cell[SUM];
    cells[at + COUNT] += cell[COUNT];
  });
  return { stations, cells };
}

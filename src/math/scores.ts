import { InputError } from '../errors.js';
import { bestMatching } from './matching.js';

/** How well a clustering agrees with known classes. Each score is 1 for full agreement. */
export interface Scores {
  /** Accuracy under the best one-to-one pairing of clusters with classes. */
  readonly acc: number;
  /** Mutual information over the geometric mean of the two entropies. */
  readonly nmi: number;
  /** The share of stations that belong to their cluster's largest class. */
  readonly purity: number;
  /** Rand index: the share of pairs on which the two agree. */
  readonly ri: number;
  /** Rand index adjusted so that chance scores 0. */
  readonly ari: number;
}

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const pairs = (count: number) => (count * (count - 1)) / 2;

/**
 * Scores `clusters` against `classes`; equal values mean the same group.
 *
 * @example
 * scoreClusters(['urban', 'urban', 'rural'], [1, 1, 0]).ari; // 1
 */
export function scoreClusters(classes: ArrayLike<unknown>, clusters: ArrayLike<unknown>): Scores {
  const n = classes.length;
  if (n === 0 || clusters.length !== n) {
    throw new InputError(`Scoring needs one cluster per class label, but got ${clusters.length} for ${n}.`);
  }
  const table = contingency(clusters, classes);
  const clusterSizes = table.map(sum);
  const classSizes = table[0].map((_, column) => sum(table.map((row) => row[column])));

  const entropy = (sizes: readonly number[]) => -sum(sizes.map((size) => size && (size / n) * Math.log(size / n)));
  const [clusterEntropy, classEntropy] = [entropy(clusterSizes), entropy(classSizes)];
  const information = Math.max(0, clusterEntropy + classEntropy - entropy(table.flat()));
  const bothTrivial = clusterSizes.length === 1 && classSizes.length === 1;

  const [inBoth, inCluster, inClass] = [table.flat(), clusterSizes, classSizes].map((sizes) => sum(sizes.map(pairs)));
  const byChance = n > 1 ? (inCluster * inClass) / pairs(n) : 0;
  const room = (inCluster + inClass) / 2 - byChance;

  return {
    acc: sum(Array.from(bestMatching(table), (column, row) => (column < 0 ? 0 : table[row][column]))) / n,
    nmi: clusterEntropy * classEntropy > 0 ? information / Math.sqrt(clusterEntropy * classEntropy) : +bothTrivial,
    purity: sum(table.map((row) => Math.max(...row))) / n,
    ri: n > 1 ? 1 - (inCluster + inClass - 2 * inBoth) / pairs(n) : 1,
    ari: room === 0 ? 1 : (inBoth - byChance) / room,
  };
}

function contingency(rows: ArrayLike<unknown>, columns: ArrayLike<unknown>): number[][] {
  const number = (values: ArrayLike<unknown>) => new Map([...new Set(Array.from(values))].map((key, i) => [key, i]));
  const [rowOf, columnOf] = [number(rows), number(columns)];
  const table = Array.from(rowOf, () => new Array<number>(columnOf.size).fill(0));
  for (let i = 0; i < rows.length; i++) table[rowOf.get(rows[i]) ?? 0][columnOf.get(columns[i]) ?? 0]++;
  return table;
}

import type { Dense } from '../../math/dense.js';
import { kmeans } from '../../math/kmeans.js';
import { leadingColumns, standardized } from '../../math/linear.js';
import type { Random } from '../../math/random.js';
import { leadingVectors, spectralClusters } from '../../math/spectral.js';
import { adjacencyOf, spreadClusters } from './adjacency.js';
import { bestPartition } from './count.js';
import { cutOf, type Graph, joined, neighbourGraph } from './graph.js';
import { clustersIn, fitModel, type Model, type Partition, type Sample } from './model.js';

export interface SearchContext {
  readonly clusters: number;
  readonly chooseClusters: boolean;
  readonly random: Random;
  pause(): Promise<void>;
}

export interface Found {
  readonly model: Model;
  /** The measure by which it was chosen, to hold other models of the same sample against. */
  meritOf(model: Model): number;
}

const NEIGHBOURS = { most: 10, least: 4 };
const STEPS = 40;
const RESTARTS = 5;

/** A cut under about this share of the edges is as good as none. */
const CLEAN_CUT = 0.01;

/** Models whose merits differ by less than this are as good as each other. */
const TIE = 0.5;

/** Entropies of the clusters' shares that differ by less than this come from where borders lie, not from a split. */
const EVEN_TIE = 0.05;

/**
 * Finds clusters afresh. Neighbour graphs and k-means propose partitions, and mixtures redraw their borders. A result's
 * merit is its log-likelihood per station minus the log of the share of neighbours that it parts: the first alone would
 * favour whatever is most nearly normal, and the second cannot see clusters that cross or nest.
 */
export async function search(
  sample: Sample,
  aspects: readonly Dense[],
  context: SearchContext,
  countInUse?: number,
): Promise<Found> {
  const { points, labelled } = sample;
  const { random, pause } = context;
  const roomy = Math.floor(points.rows / (2 * context.clusters));
  const neighbours = Math.min(NEIGHBOURS.most, Math.max(NEIGHBOURS.least, roomy));
  const graphs: Graph[] = [];
  for (const aspect of aspects) {
    await pause();
    graphs.push(neighbourGraph(aspect, neighbours));
  }
  const graph = joined(graphs, points.rows);
  const meritOf = (model: Model) =>
    model.logLikelihood - Math.log(CLEAN_CUT + cutOf(graph, clustersIn(model, sample), model.count));
  await pause();

  if (context.chooseClusters) {
    return { model: fitModel(sample, await chooseCount(sample, graph, context, countInUse), STEPS), meritOf };
  }
  const count = context.clusters;
  if (labelled?.count === count) {
    return {
      model: fitModel(sample, { count, clusters: spreadClusters(graph, labelled.classes, count) }, STEPS),
      meritOf,
    };
  }

  const rated = new Map<string, { model: Model; merit: number }>();
  for (const clusters of proposals(points, [graph, ...graphs], count, random)) {
    await pause();
    const key = canonical(clusters);
    if (!rated.has(key)) {
      const model = fitModel(sample, { clusters, count }, STEPS);
      rated.set(key, { model, merit: meritOf(model) });
    }
    await pause();
  }
  const tied = nearBest([...rated.values()], ({ merit }) => merit, TIE);
  // Even sizes count against splitting one kind to merge two.
  const even = nearBest(tied, ({ model }) => evenness(model), EVEN_TIE);
  return { model: even.reduce((a, b) => (b.merit > a.merit ? b : a)).model, meritOf };
}

function nearBest<T>(items: readonly T[], measure: (item: T) => number, slack: number): T[] {
  const best = Math.max(...items.map(measure));
  return items.filter((item) => measure(item) >= best - slack);
}

/** Plainest first. */
function* proposals(points: Dense, graphs: readonly Graph[], count: number, random: Random): Generator<Int32Array> {
  yield kmeans(points, count, random, 2 * RESTARTS).clusters;
  for (const graph of graphs) yield spectralClusters(leadingVectors(adjacencyOf(graph), count, random), count, random);
  yield kmeans(standardized(leadingColumns(points, count + 1)), count, random, RESTARTS).clusters;
}

async function chooseCount({ points, labelled }: Sample, graph: Graph, context: SearchContext, countInUse?: number) {
  const { clusters: most, random } = context;
  const vectors = leadingVectors(adjacencyOf(graph), most, random);
  const partitions: Partition[] = [];
  for (let count = Math.min(most, Math.max(2, labelled?.count ?? 0)); count <= most; count++) {
    partitions.push(
      { count, clusters: spectralClusters(vectors, count, random) },
      { count, clusters: kmeans(points, count, random, RESTARTS).clusters },
    );
    await context.pause();
  }
  return bestPartition(points, partitions, countInUse);
}

/** The same text for partitions that differ only in how their clusters are numbered. */
function canonical(clusters: Int32Array): string {
  const seen = [...new Set(clusters)];
  return clusters.map((cluster) => seen.indexOf(cluster)).join();
}

/** The entropy of the clusters' shares. */
function evenness({ shares }: Model): number {
  return shares.reduce((sum, share) => sum - (share && share * Math.log(share)), 0);
}

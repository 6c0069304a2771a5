import * as tf from '@tensorflow/tfjs-core';
import { degreesOf, type Graph, graphProduct, neighbourGraph } from '../../math/graph.js';
import { nearestNeighbours } from '../../math/neighbours.js';
import { toTensor } from '../../math/spline-statistics.js';
import type { Frame } from '../../windows/frame.js';
import { toDense } from './factor-algebra.js';
import { stationPoints } from './points.js';

/** The graph `A` behind a penalty `tr(V^T L V)`, where `L = D - A`. */
export type Smoothness = {
  readonly graph: Graph;
  /** stations x 1: the diagonal of `D`. */
  readonly degrees: tf.Tensor2D;
};

/** Joins each station to those whose spline fits are nearest, with weight 1. */
export function peerGraph(frame: Frame, { basis, neighbours }: { basis: number; neighbours: number }): Graph {
  return neighbourGraph(nearestNeighbours(stationPoints(frame, basis), neighbours));
}

export function smoothnessOn(graph: Graph): Smoothness {
  return { graph, degrees: tf.tensor2d(Float32Array.from(degreesOf(graph)), [graph.size, 1]) };
}

/** `A V`. tfjs has no sparse product, and a dense one would be quadratic in the stations. */
export const neighbourSums = ({ graph }: Smoothness, V: tf.Tensor2D) => toTensor(graphProduct(graph, toDense(V)));

/** `tr(V^T L V)` */
export function roughness(smoothness: Smoothness, V: tf.Tensor2D): tf.Tensor {
  return tf.sum(tf.mul(V, tf.sub(tf.mul(smoothness.degrees, V), neighbourSums(smoothness, V))));
}

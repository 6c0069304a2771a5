import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense, tabulate } from '../../math/dense.js';
import { gaussian, type Random } from '../../math/random.js';
import { toTensor } from '../../math/spline-statistics.js';

/*
 * A small perceptron over spline coefficients, which stands where a paper has an image network: ReLU between the
 * layers, and a linear last one. The WASM backend has no gradients, so the backward pass is written out.
 *
 * Tensors live only inside a call. A loss is computed on the float64 output, and hands back its gradient.
 */

export interface Layer {
  /** inputs x outputs */
  readonly W: Dense;
  readonly b: Float64Array;
}

/** Plain data, so it can be part of a saved state. Training changes it in place: `structuredClone` one to keep it. */
export type Encoder = readonly Layer[];

export interface Pass {
  /** items x outputs */
  readonly output: Dense;
  /** What each layer was given. */
  readonly inputs: readonly Float32Array[];
}

export interface Gradients {
  /** In the order of `parametersOf`. */
  readonly parameters: Float64Array[];
  /** items x inputs, for an encoder that feeds this one. */
  readonly input: Dense;
}

/** `widths` runs from the input to the output. The weights keep inputs of variance 1 at that scale (He et al. 2015). */
export function startEncoder(widths: readonly number[], random: Random): Encoder {
  return widths.slice(1).map((outputs, layer) => {
    const spread = Math.sqrt((layer === 0 ? 1 : 2) / widths[layer]);
    return { W: tabulate(widths[layer], outputs, () => spread * gaussian(random)), b: new Float64Array(outputs) };
  });
}

/** Live views of every weight, for an optimiser. */
export const parametersOf = (encoder: Encoder): Float64Array[] => encoder.flatMap(({ W, b }) => [W.data, b]);

/** `items` has one row per item. */
export function forward(encoder: Encoder, items: Dense): Pass {
  const inputs: Float32Array[] = [];
  const output = tf.tidy(() => {
    let signal = toTensor(items);
    for (const [layer, { W, b }] of encoder.entries()) {
      if (layer > 0) signal = tf.relu(signal);
      inputs.push(signal.dataSync<'float32'>());
      signal = tf.add(tf.matMul(signal, toTensor(W)), tf.tensor1d(new Float32Array(b)));
    }
    return signal.dataSync();
  });
  return { output: dense(items.rows, encoder[encoder.length - 1].b.length, output), inputs };
}

/** The gradients of a loss whose gradient at the output of `pass` is `atOutput` (items x outputs). */
export function backward(encoder: Encoder, pass: Pass, atOutput: Dense): Gradients {
  const parameters: Float64Array[] = [];
  const atInput = tf.tidy(() => {
    let slope = toTensor(atOutput);
    for (let layer = encoder.length - 1; layer >= 0; layer--) {
      const { W } = encoder[layer];
      const input = tf.tensor2d(pass.inputs[layer], [atOutput.rows, W.rows]);
      // On WASM, transposing first is far cheaper than matMul's transpose flags.
      const gradients = [tf.matMul(tf.transpose(input), slope), tf.sum(slope, 0)];
      parameters.unshift(...gradients.map((gradient) => new Float64Array(gradient.dataSync())));
      slope = tf.matMul(slope, tf.transpose(toTensor(W)));
      if (layer > 0) slope = tf.mul(slope, tf.step(input));
    }
    return slope.dataSync();
  });
  return { parameters, input: dense(atOutput.rows, encoder[0].W.rows, atInput) };
}

export interface AdamOptions {
  /** How slowly the means of the gradient and of its square move. */
  readonly momentum?: number;
  readonly memory?: number;
  /** This multiple of each parameter is added to its gradient. */
  readonly decay?: number;
}

/** Adam (Kingma and Ba 2015). Returns the step, which changes `parameters` in place; they need not be an encoder's. */
export function adam(
  parameters: readonly Float64Array[],
  { momentum = 0.9, memory = 0.999, decay = 0 }: AdamOptions = {},
): (gradients: readonly ArrayLike<number>[], rate: number) => void {
  const moments = parameters.map(({ length }) => [new Float64Array(length), new Float64Array(length)]);
  let steps = 0;
  return (gradients, rate) => {
    steps++;
    const [meanShare, squareShare] = [1 - momentum ** steps, 1 - memory ** steps];
    for (const [which, values] of parameters.entries()) {
      const [means, squares] = moments[which];
      const slopes = gradients[which];
      for (let at = 0; at < values.length; at++) {
        const slope = slopes[at] + decay * values[at];
        means[at] = momentum * means[at] + (1 - momentum) * slope;
        squares[at] = memory * squares[at] + (1 - memory) * slope * slope;
        values[at] -= (rate * means[at]) / meanShare / (Math.sqrt(squares[at] / squareShare) + 1e-8);
      }
    }
  };
}

/** The share of the first learning rate that is left when `progress` goes from 0 to 1. */
export const cosineDecay = (progress: number) => (1 + Math.cos(Math.PI * progress)) / 2;

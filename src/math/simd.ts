import { readFileSync } from 'node:fs';

/*
 * Runs the kernels of the *.simd.ts files, which the build compiles to WebAssembly. They serve the passes over every
 * station, where one fused loop is several times as fast as a chain of tensor operations that each copy the data.
 */

type Row = Float32Array | Int32Array | Uint8Array;

/** A kernel's arguments: the width of a batch, and then these in order. An array is passed as its address. */
export interface Call {
  readonly counts: readonly number[];
  /** Passed as float32. */
  readonly constants?: readonly ArrayLike<number>[];
  /** Matrices as rows with an entry per station. The kernel sees `width` columns, and may write over them. */
  readonly inputs: readonly (readonly Row[])[];
  /** The same, starting as zeros. */
  readonly outputs: readonly (readonly Float32Array[])[];
}

export interface Kernels {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): void };
  readonly [name: string]: unknown;
}

declare const WebAssembly: {
  validate(code: Uint8Array): boolean;
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernels };
};

/** A batch should fit the processor's second cache. */
const BATCH_BYTES = 2 ** 19;
/** Widths are odd multiples of this, a cache line of floats, so that a column's entries do not compete for one set. */
const LINE = 16;
const PAGE_BYTES = 2 ** 16;

/** By way of dist/, also where this file runs as source. */
const codeOf = (lanes: number) => readFileSync(new URL(`../../dist/math/lanes-${lanes}.wasm`, import.meta.url));

export const kernelsFor = (lanes: 1 | 4) => new WebAssembly.Instance(new WebAssembly.Module(codeOf(lanes))).exports;

let fastest: Kernels | undefined;

function fastestKernels(): Kernels {
  fastest ??= kernelsFor(WebAssembly.validate(codeOf(4)) ? 4 : 1);
  return fastest;
}

export const zeroRows = (rows: number, stations: number) =>
  Array.from({ length: rows }, () => new Float32Array(stations));

/** Runs a kernel over all stations, a batch at a time. */
export function runKernel(name: string, call: Call, kernels = fastestKernels()): void {
  const { counts, constants = [], inputs, outputs } = call;
  const n = outputs[0][0].length;
  const columnBytes = [...inputs, ...outputs].map((rows) => rows.length * rows[0].BYTES_PER_ELEMENT);
  const fitting = BATCH_BYTES / columnBytes.reduce((sum, bytes) => sum + bytes);
  const width = LINE * (Math.ceil(Math.min(n, fitting) / LINE) | 1);
  const sizes = [...constants.map(({ length }) => 4 * length), ...columnBytes.map((bytes) => bytes * width)];
  const { addresses, end, buffer } = allocate(kernels, sizes);
  const [floats, integers, bytes] = [new Float32Array(buffer), new Int32Array(buffer), new Uint8Array(buffer)];
  for (const [at, values] of constants.entries()) floats.set(values, addresses[at] / 4);
  const [inputsAt, outputsAt] = [addresses.slice(constants.length), addresses.slice(-outputs.length)];

  for (let first = 0; first < n; first += width) {
    const count = Math.min(width, n - first);
    bytes.fill(0, count < width ? inputsAt[0] : outputsAt[0], end);
    inputs.forEach((rows, at) => {
      const heap = rows[0] instanceof Float32Array ? floats : rows[0] instanceof Uint8Array ? bytes : integers;
      const start = inputsAt[at] / heap.BYTES_PER_ELEMENT;
      for (let i = 0; i < rows.length; i++) {
        heap.set(count === n ? rows[i] : rows[i].subarray(first, first + count), start + i * width);
      }
    });
    (kernels[name] as (...parameters: number[]) => void)(width, ...counts, ...addresses);
    outputs.forEach((rows, at) => {
      for (let i = 0, start = outputsAt[at] / 4; i < rows.length; i++, start += width) {
        rows[i].set(floats.subarray(start, start + count), first);
      }
    });
  }
}

/** The kernels keep nothing in their memory, so each call lays it out anew. */
function allocate({ memory }: Kernels, sizes: readonly number[]) {
  let end = 0;
  const addresses = sizes.map((size) => {
    const address = end;
    end += 4 * LINE * Math.ceil(size / (4 * LINE));
    return address;
  });
  if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES));
  return { addresses, end, buffer: memory.buffer };
}

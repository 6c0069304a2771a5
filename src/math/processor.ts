import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';

/** Only the browser's types describe it. */
declare const WebAssembly: {
  validate(bytes: Uint8Array): boolean;
  instantiate(bytes: Uint8Array): Promise<{ instance: { exports: { f(): number } } }>;
};

const splat = (value: number) => [0x43, ...new Uint8Array(Float32Array.of(value).buffer), 0xfd, 0x13];
const [RELAXED_MADD, BITSELECT, FIRST_LANE, END] = [[0xfd, 0x85, 0x02], [0xfd, 0x52], [0xfd, 0x1f, 0], 0x0b];

/** A WebAssembly module whose `f` applies `instruction` to `a`, `a` and `-round(a * a)`. */
function probeOf(instruction: number[]): Uint8Array {
  const a = splat(1 + 2 ** -12);
  const body = [0, ...a, ...a, ...splat(-1 - 2 ** -11), ...instruction, ...FIRST_LANE, END];
  // The header, then the types, functions, exports and code.
  return Uint8Array.from(
    [
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      [1, 5, 1, 0x60, 0, 1, 0x7d],
      [3, 2, 1, 0],
      [7, 5, 1, 1, 0x66, 0, 0],
      [10, body.length + 2, 1, body.length, ...body],
    ].flat(),
  );
}

/** V8 fuses exactly where the processor itself reports FMA. Undefined if this V8 cannot tell. */
async function hasFma(): Promise<boolean | undefined> {
  // Without any SIMD the processor lacks SSE4.1, which is older than AVX.
  if (!WebAssembly.validate(probeOf(BITSELECT))) return false;
  // `a * a - round(a * a)` is 0 unless the product and the sum are fused into one rounding.
  const probe = probeOf(RELAXED_MADD);
  // Node 20 has the instruction behind a flag.
  const needsFlag = !WebAssembly.validate(probe);
  if (needsFlag) setFlagsFromString('--experimental-wasm-relaxed-simd');
  try {
    return (await WebAssembly.instantiate(probe)).instance.exports.f() !== 0;
  } catch {
    return undefined;
  } finally {
    if (needsFlag) setFlagsFromString('--no-experimental-wasm-relaxed-simd');
  }
}

function listedFeatures(): string[] | undefined {
  try {
    return /^flags\s*:(.*)$/m.exec(readFileSync('/proc/cpuinfo', 'utf8'))?.[1].split(' ') ?? [];
  } catch {
    return undefined;
  }
}

/**
 * TensorFlow for x64 needs AVX, and without it kills the process that loads it. Under an emulator, both the kernel's
 * list of features and a child process would speak of the host, so this asks for FMA, which came after AVX and implies it.
 */
export async function lacksAvx(): Promise<boolean> {
  const fma = process.arch !== 'x64' || (await hasFma());
  if (fma) return false;
  const listed = listedFeatures();
  if (!listed) return fma === false;
  return !listed.includes('avx') || (fma === false && listed.includes('fma'));
}

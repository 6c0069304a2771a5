import * as tf from '@tensorflow/tfjs-core';

/** Makes the WASM backend the current one. */
export async function startWasm(): Promise<void> {
  await import('@tensorflow/tfjs-backend-wasm');
  const emitter: NodeJS.EventEmitter = process;
  const events = ['uncaughtException', 'unhandledRejection'];
  const earlier = new Set(events.flatMap((event) => emitter.listeners(event)));
  const hasStarted = await tf.setBackend('wasm');

  // Emscripten adds listeners that throw again, which would override the application's own and turn exit code 1
  // into 7. They are told by their text from any that the application added in the meantime.
  for (const event of events) {
    for (const listener of emitter.listeners(event)) {
      const isEmscriptens = !earlier.has(listener) && /instanceof ExitStatus|throw reason/.test(String(listener));
      if (isEmscriptens) emitter.off(event, listener as () => void);
    }
  }
  if (!hasStarted) throw new Error('The WASM backend did not start. Check that Node runs with WebAssembly enabled.');
}

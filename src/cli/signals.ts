import { createLog } from '../monitoring/log.js';
import type { Runtime } from '../monitoring/runtime.js';

/** The runtime of a command. The first SIGINT or SIGTERM asks it to stop cleanly; a later one ends the process. */
export async function startRuntime({ logLevel }: { logLevel: string }, { stopsCleanly = true } = {}): Promise<Runtime> {
  const log = createLog(logLevel);
  const stop = new AbortController();
  let firstMs = 0;
  for (const name of stopsCleanly ? ['SIGINT', 'SIGTERM'] : []) {
    process.on(name, () => {
      // Under npm, one Ctrl-C arrives twice: from the terminal, and passed on by npm.
      if (stop.signal.aborted && performance.now() - firstMs > 500) process.exit(1);
      if (stop.signal.aborted) return;
      firstMs = performance.now();
      log.info(`Stopping on ${name}. Send it again to stop at once.`);
      stop.abort();
    });
  }
  const { Runtime } = await import('../monitoring/runtime.js');
  return new Runtime(log, stop.signal);
}

import type { ClustererOptions } from '../tracking/clusterer.js';
import type { Runtime } from './runtime.js';
import type { RunConfig } from './settings.js';

/** Runs `pipeline`, with the server beside it if the configuration asks for one. */
export async function withServer(
  config: RunConfig,
  _model: ClustererOptions,
  runtime: Runtime,
  pipeline: () => Promise<void>,
): Promise<void> {
  if (!config.listen) return pipeline();
  const { startServer } = await import('../monitoring/server.js');
  const server = await startServer(config.listen, runtime.events);
  runtime.log.info({ url: server.url }, `Listening on ${server.url}`);
  await pipeline().finally(() => server.close());
}

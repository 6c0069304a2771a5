import { once } from 'node:events';
import { InputError, messageOf } from '../errors.js';
import { tokenFrom } from '../monitoring/access.js';
import type { ApiSources } from '../monitoring/api.js';
import type { Runtime } from '../monitoring/runtime.js';
import type { ClustererOptions } from '../tracking/clusterer.js';
import { withArchive } from './archive.js';
import { withReport } from './report.js';
import type { RunConfig } from './settings.js';

/** Runs `pipeline`, with the archive, the report and the server that the configuration asks for. It is told the server's address. */
export async function withServer(
  config: RunConfig,
  { coordinates }: ClustererOptions,
  runtime: Runtime,
  pipeline: (url?: string) => Promise<void>,
): Promise<void> {
  if (config.keepServing && !config.listen) throw new InputError('--keep-serving needs a server. Add --listen PORT.');
  const reported = (url?: string) => withReport(config, coordinates, runtime, () => pipeline(url));
  await withArchive(config, runtime, (findSimilar) => serve(config, { coordinates, findSimilar }, runtime, reported));
}

async function serve(
  { listen, stationMetrics, keepServing }: RunConfig,
  sources: ApiSources,
  { events, log, signal }: Runtime,
  pipeline: (url?: string) => Promise<void>,
): Promise<void> {
  if (!listen) return pipeline();
  const token = tokenFrom(process.env);
  const onError = (error: unknown) => log.error(`A request to the server failed: ${messageOf(error)}`);
  const { startServer } = await import('../monitoring/server.js');
  const server = await startServer({ ...listen, ...sources, token, stationMetrics, onError }, events);
  const { url } = server;
  log.info({ url }, `Listening on ${url}`);
  if (!server.isLocal && !token) {
    log.warn('Whoever can reach this port can read it. Set CURVESTREAM_TOKEN to guard it.');
  }
  try {
    await pipeline(url);
    if (!keepServing || signal.aborted) return;
    server.noteEnd();
    log.info({ url }, `The input has ended. Serving ${url} until Ctrl-C.`);
    await once(signal, 'abort');
  } finally {
    await server.close();
  }
}

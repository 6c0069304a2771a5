import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Observable } from 'rxjs';
import { InputError, messageOf } from '../errors.js';
import type { PipelineEvent } from './events.js';
import { createMetrics } from './metrics.js';

export interface Server {
  readonly url: string;
  close(): Promise<void>;
}

export async function startServer(
  { host, port }: { host: string; port: number },
  events: Observable<PipelineEvent>,
): Promise<Server> {
  const registry = createMetrics(events);
  const server = createServer(async (request, response) => {
    if (request.url !== '/metrics') response.writeHead(404).end();
    else response.writeHead(200, { 'content-type': registry.contentType }).end(await registry.metrics());
  });
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw new InputError(`Cannot listen on ${host}:${port} (${messageOf(error)}). Choose another --listen.`);
  });
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}

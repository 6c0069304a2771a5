import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import type { Observable } from 'rxjs';
import { InputError, messageOf } from '../errors.js';
import { isLoopback, requireLocalHost, requireToken } from './access.js';
import { type ApiSources, apiRoutes } from './api.js';
import { pageDocument } from './document.js';
import type { PipelineEvent } from './events.js';
import { createMetrics } from './metrics.js';
import { Refusal } from './refusal.js';
import { Watch } from './watch.js';

export interface ServerOptions extends ApiSources {
  readonly host: string;
  readonly port: number;
  readonly token?: string;
  readonly stationMetrics: number;
  /** A client that neither sends nor reads for this long is dropped. */
  readonly stallMs?: number;
  /** Told of a request that failed through no fault of the client. */
  onError(error: unknown): void;
}

export interface Server {
  readonly url: string;
  readonly isLocal: boolean;
  /** Tells the page that the input has ended. */
  noteEnd(): void;
  close(): Promise<void>;
}

interface Reply {
  readonly status?: number;
  readonly headers?: OutgoingHttpHeaders;
  readonly type: string;
  readonly body: Iterable<string>;
}
type Routes = ReadonlyMap<string, (query: URLSearchParams) => Reply | Promise<Reply>>;

const JSON_TYPE = 'application/json; charset=utf-8';
const TEXT_TYPE = 'text/plain; charset=utf-8';
const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
const MAX_CONNECTIONS = 512;
/** These need no token. The page itself holds no data, and asks its visitor for the token. */
const OPEN_PATHS = new Set(['/', '/healthz', '/readyz']);

export async function startServer(options: ServerOptions, events: Observable<PipelineEvent>): Promise<Server> {
  const { host, port, token, stallMs = 30_000 } = options;
  const server = createServer().setTimeout(stallMs);
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw new InputError(`Cannot listen on ${host}:${port} (${messageOf(error)}). Choose another --listen.`);
  });
  const bound = server.address() as AddressInfo;
  const isLocal = isLoopback(bound.address);
  const watch = new Watch();
  const metrics = createMetrics(watch, options.stationMetrics);
  const routes = routesOf(watch, metrics, options);
  const subscription = events.subscribe((event) => {
    watch.note(event);
    metrics.note(event);
  });

  async function answer({ method, url = '', headers }: IncomingMessage): Promise<Reply> {
    const [, path, query] = /^([^?]*)(.*)$/s.exec(url) ?? [];
    if (isLocal) requireLocalHost(headers.host, host);
    if (token && !OPEN_PATHS.has(path)) requireToken(headers.authorization, token);
    const route = routes.get(path);
    if (!route) throw new Refusal(404, `Nothing is here. The paths are ${[...routes.keys()].join(', ')}.`);
    if (method !== 'GET' && method !== 'HEAD') {
      throw new Refusal(405, 'Everything is read-only.', { allow: 'GET, HEAD' });
    }
    return route(new URLSearchParams(query));
  }

  server.on('error', options.onError);
  server.on('request', async (request, response) => {
    await send(response, await answer(request).catch((error) => replyToError(error, options)));
  });
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${bound.port}`,
    isLocal,
    noteEnd: () => watch.noteEnd(),
    async close() {
      if (!server.listening) return;
      subscription.unsubscribe();
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };
}

function routesOf(watch: Watch, { registry }: ReturnType<typeof createMetrics>, sources: ApiSources): Routes {
  const api = Object.entries(apiRoutes(watch, sources)).map(([path, route]) => {
    return [path, async (query: URLSearchParams) => ({ type: JSON_TYPE, body: await route(query) })] as const;
  });
  return new Map<string, (query: URLSearchParams) => Reply | Promise<Reply>>([
    ['/', async () => ({ type: 'text/html; charset=utf-8', body: [await pageDocument()] })],
    ['/healthz', () => ({ type: TEXT_TYPE, body: ['ok\n'] })],
    ['/readyz', () => ({ status: watch.obstacle ? 503 : 200, type: TEXT_TYPE, body: [`${watch.obstacle ?? 'ok'}\n`] })],
    ['/metrics', async () => ({ type: registry.contentType, body: [await registry.metrics()] })],
    ...api,
  ]);
}

function replyToError(error: unknown, { onError }: ServerOptions): Reply {
  const reply = (status: number, message: string, headers?: OutgoingHttpHeaders) => {
    return { status, headers, type: JSON_TYPE, body: [JSON.stringify({ error: message })] };
  };
  if (error instanceof Refusal) return reply(error.status, error.message, error.headers);
  if (error instanceof InputError) return reply(404, error.message);
  onError(error);
  return reply(500, 'The request failed. The log says why.');
}

/** Makes each piece only when the client has room for it, and lets the pipeline run between pieces. */
async function send(response: ServerResponse, { status = 200, headers, type, body }: Reply): Promise<void> {
  response.writeHead(status, { ...HEADERS, ...headers, 'content-type': type });
  async function* pieces() {
    for (const piece of body) {
      yield piece;
      await setImmediate();
    }
  }
  // It fails when the client has gone, and then nobody is left to tell.
  await pipeline(pieces, response).catch(() => {});
}

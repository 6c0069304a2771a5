import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Observable } from 'rxjs';
import { InputError } from '../errors.js';
import { isLoopback } from './access.js';
import { type ApiSources, apiRoutes } from './api.js';
import { pageDocument } from './document.js';
import type { PipelineEvent } from './events.js';
import type { ListenerNews, Listening } from './listener-thread.js';
import { createMetrics } from './metrics.js';
import { Refusal } from './refusal.js';
import { JSON_TYPE, type Question, type Reply, refusalReply } from './reply.js';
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

type Route = (query: URLSearchParams) => Reply | Promise<Reply>;

const TEXT_TYPE = 'text/plain; charset=utf-8';

/** By way of dist/, since a thread runs only JavaScript, also where this file runs as source. */
const THREAD = new URL('../../dist/monitoring/listener-thread.js', import.meta.url);

export async function startServer(options: ServerOptions, events: Observable<PipelineEvent>): Promise<Server> {
  const { host, port, token, stallMs = 30_000, onError } = options;
  const watch = new Watch();
  const { registry, note } = createMetrics(watch, options.stationMetrics);
  const scrape = async () => ({ type: registry.contentType, body: await registry.metrics() });
  const routes = routesOf(watch, scrape, options);

  const isFitting = new Int32Array(new SharedArrayBuffer(4));
  const workerData: Listening = { host, port, token, stallMs, isFitting, metrics: await scrape() };
  const thread = new Worker(THREAD, { workerData, execArgv: [] });
  const bound = await boundBy(thread, options);
  thread.on('error', onError).on('message', async (news: ListenerNews) => {
    if ('failure' in news) onError(new Error(news.failure));
    if (!('port' in news)) return;
    const reply = await answer(routes, news).catch((error) => replyToError(error, onError));
    news.port.postMessage(reply, typeof reply.body === 'string' ? [] : [reply.body]);
    news.port.close();
  });
  const subscription = events.subscribe((event) => {
    if (event.type === 'fitting' || event.type === 'clustering') {
      Atomics.store(isFitting, 0, Number(event.type === 'fitting'));
    }
    watch.note(event);
    note(event);
  });

  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${bound.port}`,
    isLocal: isLoopback(bound.address),
    noteEnd: () => watch.noteEnd(),
    async close() {
      subscription.unsubscribe();
      await thread.terminate();
    },
  };
}

async function boundBy(thread: Worker, { host, port }: ServerOptions): Promise<AddressInfo> {
  const [news] = await once(thread, 'message');
  if (news.bound) return news.bound;
  await thread.terminate();
  throw new InputError(`Cannot listen on ${host}:${port} (${news.failure}). Choose another --listen.`);
}

function routesOf(watch: Watch, scrape: Route, sources: ApiSources): ReadonlyMap<string, Route> {
  const api = Object.entries(apiRoutes(watch, sources)).map(([path, route]): [string, Route] => [
    path,
    async (query) => ({ type: JSON_TYPE, body: streamOf(await route(query)) }),
  ]);
  return new Map<string, Route>([
    ['/', async () => ({ type: 'text/html; charset=utf-8', body: await pageDocument() })],
    ['/healthz', () => ({ type: TEXT_TYPE, body: 'ok\n' })],
    ['/readyz', () => ({ status: watch.obstacle ? 503 : 200, type: TEXT_TYPE, body: `${watch.obstacle ?? 'ok'}\n` })],
    ['/metrics', scrape],
    ...api,
  ]);
}

async function answer(routes: ReadonlyMap<string, Route>, { method, path, query }: Question): Promise<Reply> {
  const route = routes.get(path);
  if (!route) throw new Refusal(404, `Nothing is here. The paths are ${[...routes.keys()].join(', ')}.`);
  if (method !== 'GET' && method !== 'HEAD') throw new Refusal(405, 'Everything is read-only.', { allow: 'GET, HEAD' });
  return route(new URLSearchParams(query));
}

function replyToError(error: unknown, onError: ServerOptions['onError']): Reply {
  if (error instanceof Refusal) return refusalReply(error);
  if (error instanceof InputError) return refusalReply(new Refusal(404, error.message));
  onError(error);
  return refusalReply(new Refusal(500, 'The request failed. The log says why.'));
}

/** Lets the pipeline run between pieces. */
function streamOf(pieces: Iterable<string>): ReadableStream<string> {
  const iterator = pieces[Symbol.iterator]();
  return new ReadableStream({
    async pull(controller) {
      await setImmediate();
      const { done, value } = iterator.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}

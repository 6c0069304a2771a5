// The server's sockets, on a thread of their own: one step of a large fit can hold the pipeline's for seconds.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { MessageChannel, parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../errors.js';
import { isLoopback, requireLocalHost, requireToken } from './access.js';
import { Refusal } from './refusal.js';
import { type Question, type Reply, refusalReply } from './reply.js';

export interface Listening {
  readonly host: string;
  readonly port: number;
  readonly token?: string;
  readonly stallMs: number;
  /** Shared memory: 1 while a window is being fitted. */
  readonly isFitting: Int32Array;
  /** The metrics before any scrape. */
  readonly metrics: Reply;
}

export type ListenerNews = Question | { readonly bound: AddressInfo } | { readonly failure: string };

const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
const MAX_CONNECTIONS = 512;
/** These need no token. The page itself holds no data, and asks its visitor for the token. */
const OPEN_PATHS = new Set(['/', '/healthz', '/readyz']);

/** During a fit, a scrape waits this long for new metrics, and then gets the last ones. */
const PATIENCE_MS = 40;
/** Older ones are not given, so that a process that hangs is seen to be down. */
const OLDEST_METRICS_MS = 120_000;

const { host, port, token, stallMs, isFitting, metrics } = workerData as Listening;
const tell = (news: ListenerNews) => parentPort?.postMessage(news, 'port' in news ? [news.port] : []);
let last = { reply: metrics, atMs: performance.now() };

const server = createServer(async (request, response) => {
  await send(response, await answer(request).catch(refuse));
}).setTimeout(stallMs);
server.maxConnections = MAX_CONNECTIONS;
server.on('error', (error) => tell({ failure: messageOf(error) }));
let isLocal = true;
server.listen(port, host, () => {
  const bound = server.address() as AddressInfo;
  isLocal = isLoopback(bound.address);
  tell({ bound });
});

async function answer({ method, url = '', headers }: IncomingMessage): Promise<Reply> {
  const [, path, query] = /^([^?]*)(.*)$/s.exec(url) ?? [];
  if (isLocal) requireLocalHost(headers.host, host);
  if (token && !OPEN_PATHS.has(path)) requireToken(headers.authorization, token);
  const { port1, port2 } = new MessageChannel();
  tell({ method, path, query, port: port2 });
  const reply = once(port1, 'message').then(([answered]): Reply => answered);
  return path === '/metrics' && method === 'GET' ? scrape(reply) : reply;
}

async function scrape(asked: Promise<Reply>): Promise<Reply> {
  const fresh = asked.then((reply) => {
    if (reply.status === undefined) last = { reply, atMs: performance.now() };
    return reply;
  });
  for (;;) {
    const wasFitting = Atomics.load(isFitting, 0);
    const reply = await Promise.race([fresh, setTimeout(PATIENCE_MS)]);
    if (reply) return reply;
    if (performance.now() - last.atMs > OLDEST_METRICS_MS) return fresh;
    if (wasFitting || Atomics.load(isFitting, 0)) return last.reply;
  }
}

function refuse(error: unknown): Reply {
  if (error instanceof Refusal) return refusalReply(error);
  tell({ failure: messageOf(error) });
  return refusalReply(new Refusal(500, 'The request failed. The log says why.'));
}

async function send(response: ServerResponse, { status = 200, headers, type, body }: Reply): Promise<void> {
  response.writeHead(status, { ...HEADERS, ...headers, 'content-type': type });
  // It fails when the client has gone, and then nobody is left to tell.
  await pipeline(typeof body === 'string' ? [body] : body, response).catch(() => {});
}

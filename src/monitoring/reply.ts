import type { OutgoingHttpHeaders } from 'node:http';
import type { MessagePort } from 'node:worker_threads';
import type { Refusal } from './refusal.js';

/** What passes from the listener's thread to the pipeline's: a request that may be answered, and where to. */
export interface Question {
  readonly method?: string;
  readonly path: string;
  readonly query: string;
  readonly port: MessagePort;
}

export interface Reply {
  readonly status?: number;
  readonly headers?: OutgoingHttpHeaders;
  readonly type: string;
  /** A stream makes each piece only when the client has room for it. */
  readonly body: string | ReadableStream<string>;
}

export const JSON_TYPE = 'application/json; charset=utf-8';

export function refusalReply({ status, headers, message }: Refusal): Reply {
  return { status, headers, type: JSON_TYPE, body: JSON.stringify({ error: message }) };
}

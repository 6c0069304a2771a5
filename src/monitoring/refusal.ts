import type { OutgoingHttpHeaders } from 'node:http';

/** A request that is answered with an HTTP error. The message is for the client. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(message);
  }
}

import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A service on loopback for one test. `answer` takes a request and its body, and returns a status and a value. */
export async function serveJson(answer, port = 0) {
  const service = { requests: 0 };
  const server = createServer(async (request, response) => {
    service.requests++;
    const [status, value] = answer(request, await text(request));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(service, { url: `http://127.0.0.1:${server.address().port}` });
}

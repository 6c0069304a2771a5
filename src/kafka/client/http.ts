import { InputError, messageOf } from '../../errors.js';
import { KafkaTrouble } from './failures.js';

const TIMEOUT_MS = 8000;

/** Checks the address of a service beside Kafka. A refusal does not repeat it, as it may hold a password. */
export function serviceUrl(text: string, flag: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError(`${flag} needs a URL that starts with http:// or https://.`);
  if (url.username || url.password)
    throw new InputError(`${flag} takes no credentials. They come from the environment.`);
  return url.href;
}

/** A service that is down or overloaded is a KafkaTrouble, to be waited out as a broker is. */
export async function requestJson(service: string, url: string, request: RequestInit) {
  let [status, text] = [0, ''];
  try {
    // A redirect is not followed, so that credentials go only where they were meant for.
    const response = await fetch(url, { ...request, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) });
    [status, text] = [response.status, await response.text()];
  } catch (error) {
    const cause = (error instanceof Error && error.cause) || error;
    if (/CERT|UNABLE_TO_VERIFY/.test(String((cause as { code?: unknown }).code))) {
      throw new InputError(`${service}: ${messageOf(cause)}. Name its authority's certificate in NODE_EXTRA_CA_CERTS.`);
    }
    throw new KafkaTrouble(`${service} is unreachable: ${messageOf(cause)}`);
  }
  if (status >= 500 || status === 408 || status === 429)
    throw new KafkaTrouble(`${service} answers with status ${status}`);
  try {
    return { status, body: { ...JSON.parse(text) } as Record<string, unknown> };
  } catch {
    return { status, body: {} };
  }
}

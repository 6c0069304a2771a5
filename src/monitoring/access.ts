import { createHash, timingSafeEqual } from 'node:crypto';
import { InputError } from '../errors.js';
import { Refusal } from './refusal.js';

export const isLoopback = (host: string) => /^(?:localhost|(?:::ffff:)?127(?:\.\d{1,3}){3}|::1)$/i.test(host);

/** An empty token is refused, because it usually means that a secret was not filled in. */
export function tokenFrom({ CURVESTREAM_TOKEN: given }: NodeJS.ProcessEnv): string | undefined {
  const token = given?.trim();
  if (token === undefined || /^[!-~]+$/.test(token)) return token;
  throw new InputError(
    'CURVESTREAM_TOKEN is empty, or has a character that a bearer token cannot. Use ASCII without spaces, or unset it.',
  );
}

/**
 * A web page can point its own name at 127.0.0.1 and then read from us through the visitor's browser (DNS rebinding).
 * Its requests carry that name, so on loopback only local names are answered.
 */
export function requireLocalHost(header: string | undefined, listenHost: string): void {
  const [, bracketed, plain] = /^(?:\[(.*)\]|([^:]*))(?::\d+)?$/.exec(header ?? '') ?? [];
  const host = bracketed ?? plain ?? '';
  if (isLoopback(host) || host.toLowerCase() === listenHost.toLowerCase()) return;
  throw new Refusal(403, 'This server listens on loopback, and answers only to the Host localhost or 127.0.0.1.');
}

export function requireToken(header: string | undefined, token: string): void {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  const given = /^Bearer +(\S+)$/i.exec(header ?? '')?.[1] ?? '';
  if (timingSafeEqual(digest(given), digest(token))) return;
  throw new Refusal(401, 'Send the value of CURVESTREAM_TOKEN as "Authorization: Bearer TOKEN".', {
    'www-authenticate': 'Bearer',
  });
}

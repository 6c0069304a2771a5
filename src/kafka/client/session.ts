import type { Logger } from 'pino';
import type { ConnectionSettings } from '../settings.js';
import { type Access, accessOf } from './access.js';
import { Link } from './link.js';
import { persist } from './retry.js';
import { explained, type Needs } from './rights.js';

/** The log that hears of trouble, and the signal that ends the waiting. */
export interface Surroundings {
  readonly log: Logger;
  readonly signal: AbortSignal;
}

/** A client for work that is safe to repeat. After any trouble it is opened afresh, for as long as that takes. */
export class Session<Client> {
  readonly #access: Access;
  #link: Link | undefined;
  #client: Client | undefined;

  constructor(
    settings: ConnectionSettings,
    private readonly around: Surroundings,
    private readonly needs: Needs,
    private readonly open: (link: Link) => Promise<Client>,
  ) {
    this.#access = accessOf(settings);
  }

  /** One call at a time. Gives undefined if the signal came first. */
  async run<Result>(work: (client: Client, link: Link) => Promise<Result>): Promise<Result | undefined> {
    const { log, signal } = this.around;
    let result: Result | undefined;
    let failures = 0;
    const attempt = async () => {
      this.#link ??= new Link(this.#access, { signal });
      this.#client ??= await this.open(this.#link);
      result = await work(this.#client, this.#link);
    };
    const onTrouble = ({ message }: Error) => {
      this.close();
      // A topic that was just created has no leader for a moment, which is no news.
      log[++failures > 1 ? 'warn' : 'debug'](
        `Kafka at ${this.#access.brokers.join(',')} is unreachable or not ready: ${message}. Trying again.`,
      );
    };
    await persist(attempt, onTrouble, signal).catch(async (error) => {
      throw await explained(error, this.#access, this.needs);
    });
    return result;
  }

  close(): void {
    this.#link?.close();
    this.#link = undefined;
    this.#client = undefined;
  }
}

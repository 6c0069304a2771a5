import { Observable, type OperatorFunction, type Subscriber } from 'rxjs';

/*
 * RxJS has no backpressure, so the operators here carry their own. While a value travels synchronously downstream, each
 * paced operator that receives it leaves a promise of its work; the sender awaits those before it sends the next value.
 * That reaches through any synchronous operator in between, such as `map`, `filter`, `tap` or `share`.
 */
let delivery: { readonly work: Promise<void>[]; readonly sources: Iterable<Keepers> } | undefined;

/** An operator that may still hold what it was sent when the sender goes on. A source asks it before a commit. */
export interface Keeper {
  /** Whether what it has finished with is safe. */
  readonly isSink?: boolean;
  /** Returns a test of whether it has let go of all that it was sent until now. */
  hold?(): () => boolean;
  /** Resolves once what it has let go of has gone downstream. */
  rest(): Promise<void>;
}

/** The keepers downstream of one source. Each joins when the first value from there reaches it. */
type Keepers = Set<Keeper>;

async function deliver<T>(subscriber: Subscriber<T>, value: T, sources: Iterable<Keepers>): Promise<void> {
  const outer = delivery;
  const work: Promise<void>[] = [];
  delivery = { work, sources };
  try {
    subscriber.next(value);
  } finally {
    delivery = outer;
  }
  await Promise.all(work);
}

export type Values<T> = Iterable<T> | AsyncIterable<T>;

/** Draws each value only once everything downstream has finished with the one before. */
export async function deliverAll<T>(
  subscriber: Subscriber<T>,
  values: Values<T>,
  sources: Iterable<Keepers> = [],
): Promise<void> {
  for await (const value of values) {
    await deliver(subscriber, value, sources);
    if (subscriber.closed) return;
  }
}

/** Runs a subscription's steps one after another, and holds up the sender of each. */
export class StepQueue<T> {
  readonly #subscriber: Subscriber<T>;
  readonly #keeper: Keeper;
  readonly #sources = new Set<Keepers>();
  #last = Promise.resolve();
  #length = 0;

  /** `flush` queues whatever the operator has put off. */
  constructor(subscriber: Subscriber<T>, { flush, ...role }: Omit<Keeper, 'rest'> & { flush?(): void } = {}) {
    this.#subscriber = subscriber;
    const rest = () => {
      flush?.();
      return this.#last;
    };
    this.#keeper = { ...role, rest };
  }

  get isBusy(): boolean {
    return this.#length > 0;
  }

  emit(step: () => Values<T>): void {
    this.run(() => deliverAll(this.#subscriber, step(), this.#sources));
  }

  /** A step that emits nothing. */
  run(step: () => void | Promise<void>): void {
    this.#enqueue(step);
    this.link();
    delivery?.work.push(this.#last);
  }

  /** Makes this operator known to the sources of the value that is arriving. */
  link(): void {
    for (const keepers of delivery?.sources ?? []) this.#sources.add(keepers.add(this.#keeper));
  }

  complete(): void {
    this.#enqueue(() => this.#subscriber.complete());
  }

  error(error: unknown): void {
    this.#enqueue(() => this.#subscriber.error(error));
  }

  #enqueue(step: () => void | Promise<void>): void {
    this.#length++;
    this.#last = this.#last
      .then(() => (this.#subscriber.closed ? undefined : step()))
      .catch((error) => this.#subscriber.error(error))
      .finally(() => this.#length--);
  }
}

/** Like `concatMap`, but it slows a paced source to its own speed, and itself to the speed of what follows. */
export function pacedMap<T, R>(project: (value: T) => Values<R>, isSink = false): OperatorFunction<T, R> {
  return (source) =>
    new Observable((subscriber) => {
      const queue = new StepQueue(subscriber, { isSink });
      return source.subscribe({
        next: (value) => queue.emit(() => project(value)),
        error: (error) => queue.error(error),
        complete: () => queue.complete(),
      });
    });
}

import { Observable, type OperatorFunction, type Subscriber } from 'rxjs';

/*
 * RxJS has no backpressure, so the operators here carry their own. While a value travels synchronously downstream, each
 * paced operator that receives it leaves a promise of its work; the sender awaits those before it sends the next value.
 * That reaches through any synchronous operator in between, such as `map`, `filter`, `tap` or `share`.
 */
let pendingWork: Promise<void>[] | undefined;

async function deliver<T>(subscriber: Subscriber<T>, value: T): Promise<void> {
  const outer = pendingWork;
  const work: Promise<void>[] = [];
  pendingWork = work;
  try {
    subscriber.next(value);
  } finally {
    pendingWork = outer;
  }
  await Promise.all(work);
}

export type Values<T> = Iterable<T> | AsyncIterable<T>;

/** Draws each value only once everything downstream has finished with the one before. */
export async function deliverAll<T>(subscriber: Subscriber<T>, values: Values<T>): Promise<void> {
  for await (const value of values) {
    await deliver(subscriber, value);
    if (subscriber.closed) return;
  }
}

/** Runs a subscription's steps one after another, and holds up the sender of each. */
export class StepQueue<T> {
  readonly #subscriber: Subscriber<T>;
  #last = Promise.resolve();
  #length = 0;

  constructor(subscriber: Subscriber<T>) {
    this.#subscriber = subscriber;
  }

  get isBusy(): boolean {
    return this.#length > 0;
  }

  emit(step: () => Values<T>): void {
    this.run(() => deliverAll(this.#subscriber, step()));
  }

  /** A step that emits nothing. */
  run(step: () => void | Promise<void>): void {
    this.#enqueue(step);
    pendingWork?.push(this.#last);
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
export function pacedMap<T, R>(project: (value: T) => Values<R>): OperatorFunction<T, R> {
  return (source) =>
    new Observable((subscriber) => {
      const queue = new StepQueue(subscriber);
      return source.subscribe({
        next: (value) => queue.emit(() => project(value)),
        error: (error) => queue.error(error),
        complete: () => queue.complete(),
      });
    });
}

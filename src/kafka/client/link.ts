import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { Cluster, ISocketFactoryArgs, Kafka, Producer, ProducerConfig } from 'kafkajs';
import type { Access } from './access.js';
import { mendedKafkajs, throttledUntilMs } from './client.js';
import { failureOf, KafkaTrouble } from './failures.js';

const CALL_TIMEOUT_MS = 45_000;
const LATE_TIMER_MS = 1000;
const FINISH_TIMEOUT_MS = 5000;

/**
 * A kafkajs client that is used until its first failure and then thrown away. After a failure kafkajs can neither
 * abort a transaction nor, with a broker gone, disconnect; closing a link cuts its sockets and ends every call.
 */
export class Link {
  readonly kafka: Kafka;
  readonly #sockets = new Set<Socket>();
  readonly #waiting = new Set<(trouble: KafkaTrouble) => void>();
  #isClosed: boolean;
  #unfinished: Promise<unknown> = Promise.resolve();
  readonly #signal: AbortSignal | undefined;

  /**
   * `signal` closes the link. `timesRequests` is for requests that kafkajs makes by itself, and costs ten wake-ups a
   * second per connection.
   */
  constructor(access: Access, { signal, timesRequests = false }: { signal?: AbortSignal; timesRequests?: boolean }) {
    this.#signal = signal;
    this.#isClosed = signal?.aborted === true;
    signal?.addEventListener('abort', this.#stop);
    const { Kafka, logLevel } = mendedKafkajs();
    this.kafka = new Kafka({
      ...access,
      clientId: 'curvestream',
      logLevel: logLevel.NOTHING,
      connectionTimeout: 10_000,
      enforceRequestTimeout: timesRequests,
      retry: { retries: 4, initialRetryTime: 50, maxRetryTime: 1000 },
      socketFactory: (request) => this.#open(request),
    });
  }

  /** Awaits a kafkajs call. Rejects with a KafkaTrouble or an InputError, and never hangs. */
  call<Result>(work: Promise<Result>, timeoutMs?: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout;
      const wait = (ms: number) => {
        const dueMs = performance.now() + ms;
        timer = setTimeout(() => {
          // It is not the broker's silence if a quota has the call wait, or a long fit has held up this thread.
          const isExcused = throttledUntilMs() > dueMs - ms || performance.now() > dueMs + LATE_TIMER_MS;
          if (isExcused && timeoutMs === undefined) wait(ms);
          else fail(new KafkaTrouble('The broker did not answer in time'));
        }, ms);
      };
      wait(timeoutMs ?? CALL_TIMEOUT_MS);
      const forget = () => {
        clearTimeout(timer);
        this.#waiting.delete(fail);
      };
      const fail = (error: unknown) => {
        forget();
        reject(failureOf(error));
      };
      this.#waiting.add(fail);
      work.then(resolve, fail).finally(forget);
      if (this.#isClosed) fail(new KafkaTrouble('The connection was closed'));
    });
  }

  /** Metadata and single requests, outside any group. kafkajs hands its cluster only to a partition assigner. */
  async cluster(topics: string[]): Promise<Cluster> {
    const cluster = await new Promise<Cluster>((resolve) => {
      this.kafka.consumer({
        groupId: 'never-joined',
        allowAutoTopicCreation: false,
        // Offsets are then listed up to the high watermark. Each fetch sets its own isolation level.
        readUncommitted: true,
        partitionAssigners: [
          (context) => {
            resolve(context.cluster);
            return mendedKafkajs().PartitionAssigners.roundRobin(context);
          },
        ],
      });
    });
    await this.call(cluster.connect());
    await this.call(cluster.addMultipleTargetTopics(topics));
    return cluster;
  }

  /**
   * A producer that spreads keys as Java clients do, and never retries: after a leader has moved, kafkajs resends
   * only to brokers that have not answered yet, which can lose messages unnoticed.
   */
  async producer(config: ProducerConfig = {}): Promise<Producer> {
    const producer = this.kafka.producer({
      createPartitioner: mendedKafkajs().Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
      retry: { retries: 0 },
      ...config,
    });
    await this.call(producer.connect());
    return producer;
  }

  /** Lets `work` finish before a stop. A transaction that is cut off holds up its readers until it times out. */
  finish<Result>(work: Promise<Result>): Promise<Result> {
    this.#unfinished = work;
    return work;
  }

  /** Runs `work`, and closes the link afterwards. */
  use<Result>(work: (link: Link) => Promise<Result>): Promise<Result> {
    return work(this).finally(() => this.close());
  }

  readonly #stop = () => {
    const close = () => this.close();
    this.call(this.#unfinished, FINISH_TIMEOUT_MS).then(close, close);
  };

  close(): void {
    this.#signal?.removeEventListener('abort', this.#stop);
    this.#isClosed = true;
    const trouble = new KafkaTrouble('The connection was closed');
    for (const fail of this.#waiting) fail(trouble);
    for (const socket of this.#sockets) socket.destroy(trouble);
  }

  #open({ host, port, ssl, onConnect }: ISocketFactoryArgs): Socket {
    if (this.#isClosed) throw new KafkaTrouble('The connection was closed');
    const socket = ssl
      ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...ssl }, onConnect)
      : connect({ host, port }, onConnect);
    this.#sockets.add(socket);
    socket.once('close', () => this.#sockets.delete(socket));
    return socket.setNoDelay(true).setKeepAlive(true, 60_000);
  }
}

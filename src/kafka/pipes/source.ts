import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from 'kafkajs';
import { InputError } from '../../errors.js';
import type { Problem, ReadingBatch } from '../../readings/batch.js';
import type { InputSettings } from '../../readings/settings.js';
import { nameOf, type TopicPartition } from '../client/fetch.js';
import {
  commitGroupOffsets,
  fetchGroupOffsets,
  type GroupOffset,
  isWithState,
  partitionsOf,
} from '../client/group-offsets.js';
import type { Link } from '../client/link.js';
import { acceptLoss, PartitionReader } from '../client/reader.js';
import { Session, type Surroundings } from '../client/session.js';
import { connectAdmin, ensureTopics, topicsOf } from '../client/topics.js';
import { KafkaDecoder } from '../messages/decode.js';
import type { KafkaSettings } from '../settings.js';
import { Lane, Merger } from './lanes.js';
import type { Marks } from './marks.js';

/** The pause after a round that brought nothing. A long poll would hold up the other partitions on its connection. */
const POLL_MS = 200;
const DISCOVER_EVERY_MS = 15_000;

/** Reads every partition of the input topics as one stream of batches, and commits the places that `marks` allows. */
export class KafkaSource {
  readonly #inputs: readonly string[];
  readonly #session: Session<Cluster>;
  readonly #decoder: KafkaDecoder;
  readonly #lanes = new Map<string, { source: TopicPartition; topicId?: string; lane: Lane }>();
  readonly #lastMs = { discovery: -Infinity, commit: -Infinity };

  constructor(
    private readonly settings: KafkaSettings & InputSettings,
    private readonly around: Surroundings & { onProblem(problem: Problem): void },
  ) {
    this.#inputs = topicsOf(settings).inputs;
    this.#decoder = new KafkaDecoder(settings);
    const needs = { group: settings.kafkaGroup, topics: this.#inputs.map((topic) => [topic, 'Read'] as const) };
    this.#session = new Session(settings, around, needs, async (link) => {
      const wanted = this.#inputs.map((topic) => ({ topic, numPartitions: settings.kafkaPartitions }));
      await ensureTopics(link, await connectAdmin(link), wanted, around.log);
      return link.cluster([...this.#inputs]);
    });
  }

  async *batches(marks: Marks<GroupOffset[]>): AsyncGenerator<ReadingBatch> {
    const { signal } = this.around;
    const merger = new Merger(this.settings.kafkaPartitionIdle);
    try {
      while (!signal.aborted) {
        // The place before a batch: a restart then starts ahead of the first open window, also after a gap.
        const place = this.#place();
        const lanes = [...this.#lanes.values()].map(({ lane }) => lane);
        const batch = merger.take(lanes);
        if (batch) {
          yield batch;
          marks.add(place);
        } else if (!(await this.#session.run((cluster, link) => this.#fetch(cluster, link)))) {
          await sleep(POLL_MS, undefined, { signal }).catch(() => undefined);
        }
        if (performance.now() - this.#lastMs.commit < this.settings.kafkaCommitInterval) continue;
        const safe = await marks.takeSafe();
        if (safe) await this.#session.run((cluster, link) => this.#commit(cluster, link, safe));
        this.#lastMs.commit = performance.now();
      }
    } finally {
      this.#session.close();
    }
  }

  #place(): GroupOffset[] {
    return [...this.#lanes.values()].map(({ source, lane }) => ({ ...source, offset: lane.position }));
  }

  #commit(cluster: Cluster, link: Link, offsets: GroupOffset[]): Promise<void> {
    const { kafkaGroup } = this.settings;
    return commitGroupOffsets(link, cluster, kafkaGroup, offsets).catch((error) => {
      if (error.type !== 'UNKNOWN_MEMBER_ID') throw error;
      throw new InputError(`Other consumers are at work in the group ${kafkaGroup}. Set another kafkaGroup.`);
    });
  }

  /** Fills the lanes that run short. Resolves with whether any has moved on. */
  async #fetch(cluster: Cluster, link: Link): Promise<boolean> {
    if (performance.now() - this.#lastMs.discovery >= DISCOVER_EVERY_MS) await this.#discover(cluster, link);
    let hasMoved = false;
    for (const [name, { source, topicId, lane }] of this.#lanes) {
      if (!lane.isShort) continue;
      const reader = new PartitionReader(link, cluster, source);
      reader.position = lane.fetchFrom;
      const requireSameTopic = async () => {
        if ((await reader.topicId()) === topicId) return;
        throw new InputError(`The topic ${source.topic} was deleted and created again. Subscribe anew to read it.`);
      };
      const messages = await reader.read(0, async (loss) => {
        await requireSameTopic();
        acceptLoss(loss, this.settings.kafkaSkipDeleted, this.around.log);
      });
      if (messages.length > 0) await requireSameTopic();
      const decoded = await this.#decoder.decode(messages);
      for (const [m, causes] of decoded.causes) {
        for (const cause of causes) this.around.onProblem({ origin: `${name} offset ${messages[m].offset}`, cause });
      }
      hasMoved ||= reader.position !== lane.fetchFrom;
      lane.add(messages, decoded, reader, performance.now());
    }
    return hasMoved;
  }

  /** Opens a lane for each partition that has none. */
  async #discover(cluster: Cluster, link: Link): Promise<void> {
    const { kafkaGroup, kafkaFrom } = this.settings;
    await link.call(cluster.refreshMetadata());
    const committed = await fetchGroupOffsets(link, cluster, kafkaGroup, this.#inputs);
    if (committed.some(isWithState)) {
      throw new InputError(`The group ${kafkaGroup} belongs to an exactly-once pipeline. Set another kafkaGroup.`);
    }
    const isNewGroup = committed.length === 0 && this.#lanes.size === 0;
    const found = new Map(this.#lanes);
    for (const topic of this.#inputs) {
      for (const source of partitionsOf(cluster, topic).map((partition) => ({ topic, partition }))) {
        if (found.has(nameOf(source))) continue;
        const edge = isNewGroup && kafkaFrom === 'latest' ? 'end' : 'start';
        const reader = new PartitionReader(link, cluster, source);
        const offset =
          committed.find((given) => nameOf(given) === nameOf(source))?.offset ?? (await reader.offsetAt(edge));
        found.set(nameOf(source), { source, topicId: await reader.topicId(), lane: new Lane(offset) });
      }
    }
    for (const [name, entry] of found) this.#lanes.set(name, entry);
    // Without this, a restart before the first window would start at the end again.
    if (isNewGroup) await this.#commit(cluster, link, this.#place());
    this.#lastMs.discovery = performance.now();
  }
}

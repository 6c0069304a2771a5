import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import type { Access } from './access.js';
import { KafkaRefusal } from './failures.js';
import { Link } from './link.js';
import { describeTopics } from './metadata.js';
import type { Topics } from './topics.js';

/** Kafka's numbers for the operations, which are their bits in a topic's metadata. */
const OPERATIONS = { Read: 3, Write: 4, Delete: 6, DescribeConfigs: 10 };
const [UNKNOWN_TOPIC, TOPIC_AUTHORIZATION_FAILED] = [3, 29];

/** What a client must be allowed to do. Any of the topics that is missing has to be created too. */
export interface Needs {
  readonly topics: readonly (readonly [topic: string, ...operations: (keyof typeof OPERATIONS)[]])[];
  readonly group?: string;
}

export function pipelineNeeds({ inputs, sums, state, ...outputs }: Topics, group: string): Needs {
  return {
    group,
    topics: [
      ...inputs.map((topic) => [topic, 'Read'] as const),
      ...Object.values(outputs).map((topic) => [topic, 'Write'] as const),
      [sums, 'Read', 'Write', 'Delete'],
      [state, 'Read', 'Write', 'DescribeConfigs'],
    ],
  };
}

/** Each right on a topic that the broker says is lacking, in words. */
export async function lackingRights(link: Link, { topics }: Needs): Promise<string[]> {
  const broker = await link.call((await link.cluster([])).findControllerBroker());
  const facts = await link.call(
    describeTopics(
      broker,
      topics.map(([topic]) => topic),
    ),
  );
  return topics.flatMap(([topic, ...needed]) => {
    const { errorCode, operations = -1 } = facts.get(topic) ?? {};
    if (errorCode === UNKNOWN_TOPIC) return [`Create on the topic ${topic}, which does not exist`];
    if (errorCode === TOPIC_AUTHORIZATION_FAILED) {
      return [`${needed.join(' and ')} on the topic ${topic} (and Create, unless it exists)`];
    }
    const lacking = operations < 0 ? [] : needed.filter((name) => !(operations & (1 << OPERATIONS[name])));
    return lacking.length > 0 ? [`${lacking.join(' and ')} on the topic ${topic}`] : [];
  });
}

/** A topic that was just created is unknown to a broker for a moment, and would be blamed in place of the real lack. */
async function settledLack(link: Link, needs: Needs): Promise<string[]> {
  for (let waitMs = 250; ; waitMs *= 2) {
    const lacking = await lackingRights(link, needs);
    if (waitMs > 2000 || !lacking.some((right) => right.startsWith('Create'))) return lacking;
    await sleep(waitMs);
  }
}

export const describeLack = (rights: readonly string[]) =>
  `Kafka: this user lacks ${rights.join('; ')}. docs/kafka.md lists all rights.`;

/** The error to report in place of `error`. A broker's own refusal names neither the resource nor the operation. */
export async function explained(error: unknown, access: Access, needs: Needs): Promise<unknown> {
  const refuse = (...rights: string[]) => new InputError(describeLack(rights));
  switch (error instanceof KafkaRefusal && error.type) {
    case 'GROUP_AUTHORIZATION_FAILED':
      return refuse(`Read on the group ${needs.group}`);
    case 'TRANSACTIONAL_ID_AUTHORIZATION_FAILED':
      return refuse(`Write on the transactional ids that start with ${needs.group}:`);
    case 'CLUSTER_AUTHORIZATION_FAILED':
    case 'TOPIC_AUTHORIZATION_FAILED': {
      const lacking = await new Link(access, {}).use((link) => settledLack(link, needs)).catch(() => []);
      const all = needs.topics.map(([topic, ...needed]) => `${needed.join(' and ')} on the topic ${topic}`);
      return lacking.length > 0
        ? refuse(...lacking)
        : refuse(`one of: ${all.join('; ')}; Create on those that are missing`);
    }
    default:
      return error;
  }
}

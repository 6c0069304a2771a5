import { choice, duration, integer, list, real, type Settings, text, toggle } from '../setting.js';

const connectionSettings = {
  kafkaBrokers: list('HOST:PORT,...').optional().describe('Kafka brokers; `run` then reads from and writes to Kafka'),
  kafkaTls: toggle().default(false).describe('connect with TLS; any of the three files below implies it'),
  kafkaCaFile: text('FILE').optional().describe("PEM certificate of the authority that signed the brokers'"),
  kafkaCertFile: text('FILE').optional().describe('PEM client certificate'),
  kafkaKeyFile: text('FILE').optional().describe('PEM key of the client certificate'),
  kafkaSasl: choice('plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer')
    .optional()
    .describe('log in with CURVESTREAM_KAFKA_USERNAME and CURVESTREAM_KAFKA_PASSWORD from the environment'),
  kafkaOauthUrl: text('URL')
    .optional()
    .describe('token endpoint; the username and password are the client id and secret'),
  kafkaOauthScope: text('SCOPE').optional().describe('scope to ask the token endpoint for'),
  kafkaOauthFile: text('FILE').optional().describe('file that holds a current token, in place of an endpoint'),
  kafkaOauthExtensions: list('NAME=VALUE,...').optional().describe('SASL extensions to send with the token'),
  kafkaTopic: list('TOPIC,...').default(['readings']).describe('topic of readings; `run` takes several'),
  kafkaPartitions: integer(1, 1000).default(6).describe('partitions of each topic that has to be created'),
};

export const kafkaSettings = {
  ...connectionSettings,
  kafkaGroup: text('NAME').default('curvestream').describe('consumer group, and the prefix of the topics written'),
  kafkaAssignmentsTopic: text('TOPIC').optional().describe('topic for assignments (default: GROUP.assignments)'),
  kafkaChangesTopic: text('TOPIC').optional().describe('topic for changes (default: GROUP.changes)'),
  kafkaWindowsTopic: text('TOPIC').optional().describe('topic for window records (default: GROUP.windows)'),
  kafkaIncidentsTopic: text('TOPIC').optional().describe('topic for incidents (default: GROUP.incidents)'),
  kafkaDeadLetterTopic: text('TOPIC')
    .optional()
    .describe('topic for undecodable and late messages (default: GROUP.dead-letters)'),
  kafkaSchemaRegistry: text('URL')
    .optional()
    .describe('read Avro, Protobuf and JSON Schema; CURVESTREAM_SCHEMA_REGISTRY_USERNAME and _PASSWORD log in'),
  kafkaFrom: choice('earliest', 'latest').default('earliest').describe('where a new group starts to read'),
  kafkaSkipDeleted: toggle()
    .default(false)
    .describe('go on when messages were deleted unread or are damaged, or their topic was created again'),
  kafkaPartitionIdle: duration()
    .prefault('10s')
    .describe('how long windows wait for a partition that is caught up and whose time stands still'),
  kafkaCommitInterval: duration().prefault('1s').describe('least time between two commits of an input partition'),
  kafkaSessionTimeout: duration().prefault('20s').describe("how long until a silent instance's partitions move"),
};

export const replaySettings = {
  ...connectionSettings,
  speed: real(0).default(0).describe('event time per wall-clock time: 3600 sends an hour a second; 0 does not wait'),
};

export type ConnectionSettings = Settings<typeof connectionSettings>;
export type KafkaSettings = Settings<typeof kafkaSettings>;

/** Only these settings, which are plain data that another thread can be given. */
export const connectionOf = (settings: ConnectionSettings) =>
  Object.fromEntries(Object.entries(settings).filter(([name]) => name in connectionSettings)) as ConnectionSettings;

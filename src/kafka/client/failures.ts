import { InputError, messageOf } from '../../errors.js';

/** A failure that may pass: a broker that is down, a leader that moved, a producer that was fenced. */
export class KafkaTrouble extends Error {
  override readonly name = 'KafkaTrouble';

  /** `type` is Kafka's name for the error, where it came from a broker. */
  constructor(
    message: string,
    readonly type?: string,
  ) {
    super(message);
  }
}

/** A broker's refusal that no retry mends. */
export class KafkaRefusal extends InputError {
  constructor(
    message: string,
    readonly type?: string,
  ) {
    super(message);
  }
}

interface KafkajsError extends Error {
  readonly type?: string;
  readonly code?: unknown;
  readonly errors?: unknown[];
}

const GRANT = 'Grant the rights that docs/kafka.md lists.';
const CREATE = 'Create the topics yourself, as docs/kafka.md lists them.';
const RAISE_LIMIT = 'Raise max.message.bytes to at least 600000 on the topics that curvestream writes.';

/** The errors that no retry mends, each with the way out. */
const REMEDIES: Record<string, string> = {
  TOPIC_AUTHORIZATION_FAILED: GRANT,
  GROUP_AUTHORIZATION_FAILED: GRANT,
  CLUSTER_AUTHORIZATION_FAILED: GRANT,
  TRANSACTIONAL_ID_AUTHORIZATION_FAILED: GRANT,
  UNSUPPORTED_SASL_MECHANISM: 'Choose another --kafka-sasl.',
  ILLEGAL_SASL_STATE: 'Check that --kafka-brokers names a SASL listener.',
  INVALID_TOPIC_EXCEPTION: 'Topic and group names take letters, digits, ".", "_" and "-".',
  INVALID_SESSION_TIMEOUT:
    "Set --kafka-session-timeout within the broker's group.min and group.max.session.timeout.ms.",
  INVALID_TRANSACTION_TIMEOUT: "Raise the broker's transaction.max.timeout.ms to at least 5000.",
  INCONSISTENT_GROUP_PROTOCOL: 'Another application uses this group: set another --kafka-group.',
  POLICY_VIOLATION: CREATE,
  INVALID_CONFIG: CREATE,
  MESSAGE_TOO_LARGE: RAISE_LIMIT,
  RECORD_LIST_TOO_LARGE: RAISE_LIMIT,
};

function rootCause(error: KafkajsError): KafkajsError {
  const inner = error.errors?.[0] ?? error.cause;
  return inner instanceof Error ? rootCause(inner) : error;
}

function remedyFor({ name, type = '', code, message }: KafkajsError): string | undefined {
  if (name === 'KafkaJSSASLAuthenticationError') {
    // kafkajs gives this name also to a connection that broke during the login.
    if (/connect|timed? ?out/i.test(message)) return undefined;
    return 'Check --kafka-sasl, CURVESTREAM_KAFKA_USERNAME and CURVESTREAM_KAFKA_PASSWORD.';
  }
  if (/CERT|UNABLE_TO_VERIFY/.test(String(code))) return 'Check --kafka-ca-file, and the client certificate if any.';
  return REMEDIES[type];
}

/** What kafkajs threw, as either trouble to wait out or an error that ends the process. */
export function failureOf(error: unknown): KafkaTrouble | KafkaRefusal | InputError {
  if (error instanceof KafkaTrouble || error instanceof InputError) return error;
  if (!(error instanceof Error)) return new KafkaTrouble(messageOf(error));
  const cause = rootCause(error);
  if (cause instanceof KafkaTrouble || cause instanceof InputError) return cause;
  const message = cause.message.replace(/\.$/, '');
  const remedy = remedyFor(cause);
  return remedy ? new KafkaRefusal(`Kafka: ${message}. ${remedy}`, cause.type) : new KafkaTrouble(message, cause.type);
}

// Apache Kafka brokers in KRaft mode, on loopback, from the jars on Maven Central.
import { execFile, spawn, spawnSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const HOST = '127.0.0.1';
const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const CACHE = fileURLToPath(new URL('../../.cache/', import.meta.url));
const SMALL_JVM = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'];
const run = promisify(execFile);

/** One node, so nothing is replicated, and few threads and internal partitions, so that it starts quickly. */
const SINGLE_NODE = {
  'process.roles': 'broker,controller',
  'controller.listener.names': 'CONTROLLER',
  'inter.broker.listener.name': 'PLAINTEXT',
  'offsets.topic.replication.factor': 1,
  'offsets.topic.num.partitions': 1,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'transaction.state.log.num.partitions': 1,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 1000,
  'broker.heartbeat.interval.ms': 500,
  'broker.session.timeout.ms': 3000,
  'log.cleaner.dedupe.buffer.size': 8 << 20,
  'log.index.size.max.bytes': 1 << 20,
  'num.network.threads': 1,
  'num.io.threads': 2,
  'background.threads': 2,
};

export const hasJavaAndMaven = () =>
  ['java -version', 'mvn -version'].every((command) => spawnSync(command, { shell: true }).status === 0);

export async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await promisify(server.close.bind(server))();
  return port;
}

/** The folder of the broker's jars, fetched on first use. */
async function jars() {
  const folder = join(CACHE, `kafka-${createHash('sha256').update(fs.readFileSync(POM)).digest('hex').slice(0, 8)}`);
  if (fs.existsSync(folder)) return folder;
  process.stderr.write('Fetching Apache Kafka with Maven.\n');
  fs.mkdirSync(CACHE, { recursive: true });
  const partial = fs.mkdtempSync(`${folder}-`);
  const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';
  const shell = process.platform === 'win32';
  await run('mvn', ['--batch-mode', '--quiet', '--file', POM, goal, `-DoutputDirectory=${partial}`], { shell });
  if (fs.existsSync(folder)) fs.rmSync(partial, { recursive: true });
  else fs.renameSync(partial, folder);
  return folder;
}

function configuration(folder, ports, { controllers, index }, properties) {
  const protocols = Object.keys(ports);
  const listeners = Object.entries(ports).map(([protocol, port]) => `${protocol}://${HOST}:${port}`);
  const all = {
    ...SINGLE_NODE,
    'log.dirs': join(folder, 'data').replaceAll('\\', '/'),
    'node.id': index + 1,
    'controller.quorum.voters': controllers.map((address, at) => `${at + 1}@${address}`),
    listeners: [...listeners, `CONTROLLER://${controllers[index]}`],
    'advertised.listeners': listeners,
    'listener.security.protocol.map': [...protocols.map((name) => `${name}:${name}`), 'CONTROLLER:PLAINTEXT'],
    ...properties,
  };
  return Object.entries(all)
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}

/** Resolves with the process once it serves. */
function launch(javaArguments, logFile) {
  const child = spawn('java', javaArguments, { stdio: ['ignore', 'ignore', 'pipe'] });
  child.stderr.pipe(fs.createWriteStream(logFile, { flags: 'a' }));
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  child.once('exit', () => process.off('exit', kill));
  return new Promise((resolve, reject) => {
    let errors = '';
    createInterface(child.stderr).on('line', (line) => {
      if (line.includes('Kafka Server started')) resolve(child);
      else if (/ERROR|Exception/.test(line)) errors = `${errors}\n${line}`.slice(-2000);
    });
    child.once('error', reject);
    child.once('close', () => reject(new Error(`The Kafka broker did not start.${errors}`)));
  });
}

/** What the nodes of one cluster must agree on. */
async function newQuorum(size) {
  const controllers = [];
  while (controllers.length < size) controllers.push(`${HOST}:${await freePort()}`);
  return { id: randomBytes(16).toString('base64url'), controllers };
}

/** Three brokers that keep every partition thrice, and go on while one is down. */
export async function startCluster() {
  const quorum = await newQuorum(3);
  const properties = {
    'default.replication.factor': 3,
    'min.insync.replicas': 2,
    'offsets.topic.replication.factor': 3,
    'offsets.topic.num.partitions': 3,
    'transaction.state.log.replication.factor': 3,
    'transaction.state.log.min.isr': 2,
    'transaction.state.log.num.partitions': 3,
    // Kafka's defaults, and no idle writes, since all three share one machine.
    'broker.heartbeat.interval.ms': 2000,
    'broker.session.timeout.ms': 9000,
    'metadata.max.idle.interval.ms': 0,
  };
  await jars();
  const nodes = await Promise.all([0, 1, 2].map((index) => startBroker({ properties, node: { ...quorum, index } })));
  return {
    nodes,
    address: nodes.map(({ address }) => address).join(),
    remove: () => Promise.all(nodes.map((node) => node.remove())),
  };
}

/**
 * Starts a broker with an empty log in a temporary folder.
 * `protocols` adds a listener for each of SSL, SASL_SSL or SASL_PLAINTEXT; `scram` holds users as `--add-scram` takes them.
 */
export async function startBroker({ port, protocols = [], properties = {}, scram = [], node } = {}) {
  node ??= { ...(await newQuorum(1)), index: 0 };
  const java = [...SMALL_JVM, '-cp', join(await jars(), '*')];
  const folder = fs.mkdtempSync(join(tmpdir(), 'curvestream-kafka-'));
  const ports = { PLAINTEXT: port ?? (await freePort()) };
  for (const protocol of protocols) ports[protocol] = await freePort();
  const file = join(folder, 'server.properties');
  fs.writeFileSync(file, configuration(folder, ports, node, properties));
  const format = ['format', `--cluster-id=${node.id}`, `--config=${file}`];
  await run('java', [...java, 'kafka.tools.StorageTool', ...format, ...scram.map((user) => `--add-scram=${user}`)]);

  let child;
  const broker = {
    address: `${HOST}:${ports.PLAINTEXT}`,
    addressOf: (protocol) => `${HOST}:${ports[protocol]}`,
    logFolder: join(folder, 'data'),
    /** Runs one of Kafka's own tools, such as kafka.admin.ConfigCommand, against it. */
    tool: (name, ...args) => run('java', [...java, name, '--bootstrap-server', broker.address, ...args]),
    /** Starts it again after `kill`, with the log that it had. */
    async start() {
      child = await launch([...java, 'kafka.Kafka', file], join(folder, 'broker.log'));
    },
    async kill() {
      if (child?.kill('SIGKILL')) await once(child, 'exit');
    },
    async remove() {
      await broker.kill();
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
  await broker.start().catch(async (error) => {
    await broker.remove();
    throw error;
  });
  return broker;
}

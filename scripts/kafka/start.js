// `npm run kafka [-- PORT]`: a broker to try things with. Its topics are gone when it stops.
import { hasJavaAndMaven, startBroker } from './broker.js';

function fail(message) {
  process.stderr.write(`${message}\n`);
  process.exit(1);
}

const port = Number(process.argv[2] ?? 9092);
if (!Number.isInteger(port) || port < 1 || port > 65535) fail('Give a port from 1 to 65535: npm run kafka -- 9092');
if (!hasJavaAndMaven()) fail('The broker needs Java 17 or newer and Maven: put `java` and `mvn` on the PATH.');

const broker = await startBroker({ port }).catch((error) => fail(error.message));
process.stdout.write(`Kafka is listening on ${broker.address}. Ctrl-C stops it and deletes its topics.\n`);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => broker.remove());

// Reads damaged copies of sound inputs. Nothing may crash or hang, and a refusal must be an InputError.
// Usage: npm run test:fuzz [-- SECONDS [SEED [FIRST_CASE]]]
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import { openInputs } from '../../dist/connectors/files/inputs.js';
import { InputError } from '../../dist/errors.js';
import { MAX_VALUE } from '../../dist/readings/batch.js';
import { MessageDecoder } from '../../dist/readings/messages.js';
import { RECORDS } from '../readings/json/records.js';
import { mutate, randomFor, SETTINGS, TABLES, unzip, zip } from './mutations.js';

const HANG_MS = 20_000;
const FIXTURES = new URL('../fixtures/containers/', import.meta.url);
const CONTAINERS = readdirSync(FIXTURES)
  .filter((name) => /\.(?:xlsx|parquet|zip)$/.test(name))
  .map((name) => readFileSync(new URL(name, FIXTURES)));
const JSON_TEXTS = RECORDS.flatMap(([, record]) => [
  `${JSON.stringify(record)}\n`.repeat(3),
  JSON.stringify(record, null, 1),
]);

async function inputOf(random) {
  if (random.below(4) > 0) {
    const bytes = mutate(Buffer.from(random.pick(random.below(2) ? TABLES : JSON_TEXTS)), random);
    return random.below(20) ? bytes : gzipSync(bytes);
  }
  const bytes = random.pick(CONTAINERS);
  if (bytes[1] !== 'K'.charCodeAt(0) || random.below(3) === 0) return mutate(bytes, random);
  // Damage inside an archive reaches the parsers only with a checksum that fits it.
  const entries = await unzip(bytes);
  const entry = random.pick(entries.filter(({ name }) => !/theme|docProps/.test(name)));
  entry.bytes = mutate(entry.bytes, random);
  return zip(entries);
}

function check({ catalog, series, timesMs, values }) {
  const isSound = series.every(
    (index, i) => catalog[index] && Number.isFinite(timesMs[i]) && Math.abs(values[i]) <= MAX_VALUE,
  );
  if (!isSound) throw new Error('A batch holds a reading that is not valid.');
}

async function tryCases({ seed, first, path }) {
  for (let number = first; ; number++) {
    const random = randomFor(seed, number);
    const bytes = await inputOf(random);
    const settings = random.below(3) ? {} : random.pick(SETTINGS);
    writeFileSync(path, bytes);
    parentPort.postMessage({ number, settings });
    const messages = new MessageDecoder(settings);
    messages.decode(bytes);
    check(messages.take());
    try {
      const { batches } = await openInputs([path], settings, { onNotice() {}, onProblem() {} });
      for await (const batch of batches) check(batch);
      parentPort.postMessage('read');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      parentPort.postMessage('refused');
    }
  }
}

/** The cases run in a thread, so that one which never ends is noticed. */
function supervise([seconds = 180, seed = 1, first = 0]) {
  const folder = mkdtempSync(join(tmpdir(), 'curvestream-fuzz-'));
  const path = join(folder, 'input');
  const worker = new Worker(new URL(import.meta.url), {
    workerData: { seed, first, path },
    resourceLimits: { maxOldGenerationSizeMb: 1024 },
  });
  const counts = { read: 0, refused: 0 };
  const endMs = Date.now() + 1000 * seconds;
  let current;
  const fail = (cause) => {
    console.error(`Case ${JSON.stringify(current)} of seed ${seed}, kept as ${path}:`, cause);
    process.exit(1);
  };
  const watchdog = setTimeout(() => fail('It hangs.'), HANG_MS);
  worker.on('error', fail).on('exit', () => fail('It never settles.'));
  worker.on('message', async (message) => {
    watchdog.refresh();
    if (typeof message === 'string') counts[message]++;
    else current = message;
    if (Date.now() < endMs) return;
    console.log(`Seed ${seed}: ${counts.read} inputs read and ${counts.refused} refused, with no crash or hang.`);
    await worker.removeAllListeners().terminate();
    rmSync(folder, { recursive: true });
    process.exit(0);
  });
}

if (isMainThread) supervise(process.argv.slice(2).map(Number));
else await tryCases(workerData);

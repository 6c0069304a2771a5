// Preloaded into an instance under test. A line of JSON on standard input arms it: the process then sends itself
// `signal` at the first end of a transaction after a produce request that holds `marker`. A signal from outside would
// hardly ever fall into those few milliseconds.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { isMainThread } from 'node:worker_threads';

const API_KEY_AT = 4;
const [PRODUCE, END_TRANSACTION] = [0, 26];

let trap;
if (isMainThread) {
  const lines = createInterface(process.stdin);
  const turn = once(lines, 'line');
  lines.on('line', (line) => {
    trap = JSON.parse(line);
    if (trap) process.stderr.write(`Armed ${trap.id}.\n`);
  });
  // The command starts with the first line, so that a process can load its libraries ahead of its turn.
  for (const name of ['kafkajs', '@tensorflow/tfjs-core']) createRequire(import.meta.url)(name);
  await turn;
  process.stdin.unref();
}

function spring() {
  const { id, signal } = trap;
  trap = undefined;
  process.stderr.write(`Sprung ${id}.\n`);
  process.kill(process.pid, signal);
}

const { write } = Socket.prototype;
Socket.prototype.write = function (bytes, ...rest) {
  const request = trap && Buffer.isBuffer(bytes) && bytes.length > 8 ? bytes.readInt16BE(API_KEY_AT) : undefined;
  // The transactional id follows the header of both requests.
  const transaction = () => /site\d+:[\w.]+:\d+/.exec(bytes.toString('latin1', 0, 200))[0];
  if (request === PRODUCE && bytes.includes(trap.marker)) trap.transaction = transaction();
  const isDue = request === END_TRANSACTION && trap.transaction === transaction();
  if (isDue && trap.when === 'before') spring();
  const result = write.call(this, bytes, ...rest);
  if (isDue && trap) spring();
  return result;
};

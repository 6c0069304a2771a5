// Each contestant is a process of its own that takes one timed step when asked, so that all can take turns.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { python } from '../python.js';

const here = (name) => join(import.meta.dirname, name);
/** BLAS and OpenMP threads spin for a while after their work, which would slow the next contestant. */
const SETTLE_MS = 150;

async function start(command, args, request) {
  // Nothing may hold the peers to an old BLAS kernel or to one core.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(OPENBLAS|OMP|MKL)_/.test(name)));
  const child = spawn(command, args, { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ask = async (message) => {
    child.stdin.write(`${JSON.stringify(message)}\n`);
    const { value, done } = await answers.next();
    if (done) throw new Error(`The contestant ${args.join(' ')} ended.`);
    return JSON.parse(value);
  };
  await ask({ ...request, classes: undefined });
  return { step: () => ask({}), end: () => child.stdin.end() };
}

export const ours = (backend, request) => start(process.execPath, [here('ours.js'), backend], request);
export const peer = (name, request) =>
  start(python('peers', ['-r', here('requirements.txt')]), [here('peers.py'), name], request);

/** `rounds` turns for each of `contestants` (name to contestant), each turn `steps` long. Returns answers by name. */
export async function takeTurns(contestants, rounds, steps = 1) {
  const started = await Promise.all(Object.entries(contestants).map(async ([name, promise]) => [name, await promise]));
  const answers = Object.fromEntries(started.map(([name]) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, { step }] of started) {
      await setTimeout(SETTLE_MS);
      for (let taken = 0; taken < steps; taken++) answers[name].push(await step());
    }
  }
  for (const [, { end }] of started) end?.();
  return answers;
}

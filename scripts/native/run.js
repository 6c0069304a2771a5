import { spawnSync } from 'node:child_process';

/** A failure that the user can act on: printed without a stack. */
export class SetupError extends Error {}

const SHOWN_LINES = 15;

/** Runs a program quietly. If it fails, the error is `failure` followed by the end of what the program printed. */
export function run(failure, program, args) {
  const { status, signal, error, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status === 0) return;
  const ending = error?.message ?? (signal ? `ended by ${signal}` : `exit code ${status}`);
  const lastLines = (stderr ?? '').trim().split('\n').slice(-SHOWN_LINES);
  throw new SetupError([`${failure} (${ending}).`, ...lastLines].join('\n').trim());
}

export function canRun(program, args) {
  return spawnSync(program, args, { stdio: 'ignore' }).status === 0;
}

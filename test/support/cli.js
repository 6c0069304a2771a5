import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const MAIN = resolve(import.meta.dirname, '../../dist/cli/main.js');

export const parseLines = (text) => text.split('\n').slice(0, -1).map(JSON.parse);

/** Starts the built command. It is killed when the test ends, if it has not ended by itself. */
export function startCli(args, options = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], options);
  onTestFinished(() => child.kill('SIGKILL'));
  const seen = { stdout: '', stderr: '' };
  for (const name of Object.keys(seen)) {
    child[name].setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
      child.emit('output');
    });
  }
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([code]) => ({
    code,
    ...seen,
    get records() {
      return parseLines(seen.stdout);
    },
  }));

  /** The first match of `pattern` in `stdout` or `stderr`, as soon as there is one. */
  async function until(name, pattern) {
    while (!pattern.test(seen[name])) {
      const result = await Promise.race([once(child, 'output'), ended]);
      if (result.stderr !== undefined && !pattern.test(seen[name])) throw new Error(`No ${pattern}: ${seen.stderr}`);
    }
    return pattern.exec(seen[name]);
  }
  return { child, ended, until };
}

/** Runs the built command to its end, with `input` on standard input. */
export function runCli(args, { input, ...options } = {}) {
  const { child, ended } = startCli(args, options);
  child.stdin.end(input);
  return ended;
}

/** A folder that holds `files` (name to content) and lasts for this test. Returns a function from names to paths. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'curvestream-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = '') => join(folder, name);
}

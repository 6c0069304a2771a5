// npm run test:package: the package as a user gets it, outside the checkout. The git install sees only what is committed.
import { execFileSync, execSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseLines } from '../support/cli.js';

const ROOT = resolve(import.meta.dirname, '../..');
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** The README's examples: its blocks of TypeScript, and its shell blocks that start with the command. */
function examples(language, start = '') {
  const blocks = readFileSync(join(ROOT, 'README.md'), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms);
  return [...blocks].filter(([, tag, code]) => tag === language && code.startsWith(start)).map(([, , code]) => code);
}

const sources = {
  'npm pack': (folder) => {
    execFileSync('npm', ['pack', '--pack-destination', folder], { cwd: ROOT, stdio: 'pipe' });
    return join(folder, `${manifest.name}-${manifest.version}.tgz`);
  },
  'a git URL': () => `git+${pathToFileURL(ROOT)}`,
};

describe.each(Object.keys(sources))('installed from %s', (source) => {
  const cwd = mkdtempSync(join(tmpdir(), 'curvestream-user-'));
  const env = { ...process.env, PATH: join(cwd, 'node_modules/.bin') + delimiter + process.env.PATH };
  const shell = (command) =>
    execSync(`set -e\n${command}`, { cwd, env, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });

  beforeAll(() => {
    writeFileSync(join(cwd, 'package.json'), '{"type":"module"}');
    const tools = ['typescript', '@types/node'].map((name) => `${name}@${manifest.devDependencies[name]}`);
    execFileSync('npm', ['install', sources[source](cwd), 'rxjs', ...tools], { cwd, stdio: 'pipe' });
  }, 600_000);
  afterAll(() => rmSync(cwd, { recursive: true }));

  it('runs the demo', () => {
    expect(parseLines(shell('curvestream demo --days 21 --speed 0'))).toContainEqual(
      expect.objectContaining({ type: 'change' }),
    );
  });

  it("runs the README's commands", () => {
    const printed = examples('sh', 'curvestream ').map(shell).join('');
    expect(new Set(parseLines(printed).map(({ type }) => type))).toContain('assignment');
  });

  it("compiles and runs the README's program under strict TypeScript", () => {
    const [program] = examples('ts');
    const misuse =
      '// @ts-expect-error The options are typed.\nexport const misuse = () => windowReadings({ window: true });\n';
    writeFileSync(join(cwd, 'program.ts'), program + misuse);
    expect(
      shell('tsc --strict --module nodenext --target es2022 --types node program.ts && node program.js'),
    ).toContain('sim-07');
  });

  it('has no side effect of its own on import', () => {
    const state = '[Object.keys(globalThis), process.eventNames(), { ...process.env }]';
    writeFileSync(
      join(cwd, 'import.js'),
      `const state = () => JSON.stringify(${state});
       const before = state();
       await import('curvestream');
       console.log(JSON.stringify([before, state()]));`,
    );
    const [before, after] = JSON.parse(shell('node import.js 2>&1')).map(JSON.parse);
    // Any program that loads zod gets these two.
    expect(after).toEqual(before.with(0, [...before[0], '__zod_globalConfig', '__zod_globalRegistry']));
  });
});

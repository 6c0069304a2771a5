// npm run test:package: the package as a user gets it, outside the checkout. The git install sees only what is committed.
import { execFileSync, execSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startBroker } from '../../scripts/kafka/broker.js';
import { waitFor } from '../kafka/site.js';
import { parseLines } from '../support/cli.js';

const ROOT = resolve(import.meta.dirname, '../..');
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** A page's blocks of code that start in a certain way. */
function examples(language, start = '', page = 'README.md') {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms);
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

  let installed;
  beforeAll(() => {
    writeFileSync(join(cwd, 'package.json'), '{"type":"module"}');
    const tools = ['typescript', '@types/node'].map((name) => `${name}@${manifest.devDependencies[name]}`);
    installed = sources[source](cwd);
    execFileSync('npm', ['install', installed, 'rxjs', 'prom-client', ...tools], { cwd, stdio: 'pipe' });
  }, 600_000);
  afterAll(() => rmSync(cwd, { recursive: true }), 600_000);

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

  describe.runIf(source === 'npm pack')('as a tarball', () => {
    const tool = (name, ...args) => execFileSync(join(ROOT, 'node_modules/.bin', name), args, { encoding: 'utf8' });

    /** Compiles the library page's program that uses `name`, and returns its file. */
    function compiled(name) {
      const program = examples('ts', 'import ', 'docs/library.md').find((code) => code.includes(`${name}(`));
      writeFileSync(join(cwd, `${name}.ts`), program);
      shell(`tsc --strict --module nodenext --target es2022 --types node ${name}.ts`);
      return `${name}.js`;
    }

    it('satisfies publint and arethetypeswrong', () => {
      expect(tool('publint', 'run', installed, '--strict')).toContain('All good');
      expect(tool('attw', installed, '--profile', 'esm-only', '--no-definitely-typed')).toContain('node16 (from ESM)');
    });

    it("runs the library page's whole pipeline", () => {
      expect(shell(`node ${compiled('runPipeline')}`)).toContain('sim-07 moved');
    });

    it("keeps metrics in the user's registry", () => {
      expect(shell(`node ${compiled('withMetrics')}`)).toMatch(/^curvestream_station_cluster\{.*"sim-07"\} \d+$/m);
    });

    it("runs the library page's pipe from Kafka to Kafka", async () => {
      const broker = await startBroker();
      onTestFinished(() => broker.remove());
      shell(`curvestream replay readings.ndjson --kafka-brokers ${broker.address}`);
      const program = spawn(process.execPath, [compiled('fromKafka')], {
        cwd,
        env: { ...env, BROKERS: broker.address },
      });
      onTestFinished(() => program.kill());
      let printed = '';
      for (const stream of [program.stdout, program.stderr])
        stream.on('data', (text) => {
          printed += text;
        });
      await waitFor(() => expect(printed).toContain('The move of sim-07'));
      const read = (topic) => parseLines(shell(`kcat -C -e -q -b ${broker.address} -t ${topic}`));
      expect(read('moves.changes')).toContainEqual(expect.objectContaining({ type: 'change', station: 'sim-07' }));
      expect(read('moves.assignments')).toEqual([]);
    }, 600_000);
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

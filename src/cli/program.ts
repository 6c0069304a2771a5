import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../errors.js';
import { runGroups } from '../pipeline/settings.js';
import { printable } from '../terminal-text.js';
import { configure } from './command.js';
import { printMethods } from './methods.js';
import { printerFor } from './print.js';
import { compareGroups, demoGroups, fitGroups, inspectGroups, replayGroups, similarGroups } from './settings.js';
import { startRuntime } from './signals.js';

// Each command's code is imported when it runs, so that none pays for TensorFlow or Kafka without needing them.

const { version, description } = createRequire(import.meta.url)('../../package.json');
/** A few flags list their choices, and would push every description to the edge of the screen. */
const FLAG_WIDTH = 31;
const program = new Command('curvestream').description(description).version(version).exitOverride();
program.configureHelp({ padWidth: () => FLAG_WIDTH });
const command = (usage: string, summary: string) => program.command(usage).description(summary);

configure(command('demo', 'cluster a simulated network, live'), demoGroups, async (config) => {
  const runtime = await startRuntime(config);
  await (await import('./demo.js')).demo(config, runtime);
});

const RUN = 'cluster a stream: PIPELINE.yaml, [VARIABLE=]FILE..., - for standard input, or Kafka';
const RUN_EXAMPLES = `Examples:
  curvestream run readings.csv --report report.html
  curvestream run NO2=no2.csv O3=o3.csv --clusters 4 --timezone Europe/Paris
  curvestream run meters.parquet --treat energy=counter --output out.ndjson
  tail -f live.ndjson | curvestream run - --bin 10m --state state --listen 9464
  curvestream run --kafka-brokers localhost:9092 --kafka-topic readings

No flag is required. "curvestream inspect FILE" shows how a file is read.`;

configure(
  command('run [inputs...]', `${RUN}\n\n${RUN_EXAMPLES}`).summary(RUN),
  runGroups,
  async (config) => {
    const runtime = await startRuntime(config);
    await (await import('../pipeline/run.js')).run(config, runtime, printerFor(config));
  },
  [
    'clusters',
    'window',
    'hop',
    'bin',
    'variables',
    'timezone',
    'treat',
    'output',
    'report',
    'listen',
    'state',
    'kafkaBrokers',
    'kafkaTopic',
  ],
);

configure(
  command('fit [tables...]', 'cluster curve tables, one per variable: id,[label,]t1,t2,...'),
  fitGroups,
  async (config) => {
    await (await import('./fit.js')).fit(config, await startRuntime(config, { stopsCleanly: false }));
  },
);

configure(
  command('compare [inputs...]', 'rank the methods on your own readings or curve tables'),
  compareGroups,
  async (config) => {
    const runtime = await startRuntime(config, { stopsCleanly: false });
    await (await import('./compare/compare.js')).compare(config, runtime);
  },
);

configure(command('inspect [inputs...]', 'show how files are read'), inspectGroups, async (config) => {
  await (await import('./inspect.js')).inspect(config);
});

configure(
  command('replay [inputs...]', 'send files, or - for standard input, to a Kafka topic'),
  replayGroups,
  async (config) => {
    const runtime = await startRuntime(config);
    await (await import('./replay.js')).replay(config, runtime);
  },
);

configure(
  command('similar [tables...]', "find archived windows like a station's, or like the curves of [VARIABLE=]FILE..."),
  similarGroups,
  async (config) => {
    await (await import('./similar.js')).similar(config, await startRuntime(config, { stopsCleanly: false }));
  },
);

command('methods', 'list the methods')
  .option('--json', 'as JSON, with their parameters')
  .action(({ json }) => printMethods(json === true));

/** Runs the command that the process's arguments name. */
export async function main(): Promise<void> {
  // Writers learn of a failed write from its callback; without a listener it would also be an uncaught exception.
  process.stdout.on('error', () => {});
  try {
    await program.parseAsync();
  } catch (error) {
    // An input that is still open, such as a pipe, must not keep a failed command alive.
    process.exit(report(error));
  }
}

/** Says what went wrong, and returns the exit code. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // The reader of our output has had enough, as `head` does.
  if (error instanceof Error && 'code' in error && error.code === 'EPIPE') return 0;
  const isOurFault = error instanceof TypeError || error instanceof RangeError;
  const lines = isOurFault && error.stack ? error.stack.split('\n') : [messageOf(error)];
  process.stderr.write(`curvestream: ${lines.map(printable).join('\n')}\n`);
  return error instanceof InputError ? 2 : 1;
}

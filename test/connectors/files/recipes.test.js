import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { freePort } from '../../../scripts/kafka/broker.js';
import { MAIN, parseLines, scratch } from '../../support/cli.js';
import { describeGiven } from '../../support/shared-data.js';

const START_S = Date.parse('2024-03-04T00:00:00Z') / 1000;
const ROOMS = ['a1', 'a2', 'a3', 'b1', 'b2', 'b3'];
const readings = (days) =>
  Array.from({ length: 24 * days }, (_, hour) =>
    ROOMS.map((room, i) => ({
      room,
      time: START_S + 3600 * hour,
      co2: 600 + i + (i < 3 ? 150 : -150) * Math.sin(hour / 3.82),
    })),
  ).flat();

/** Debian keeps the broker in a folder that is not on every user's path. */
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const has = (...programs) => programs.every((name) => !spawnSync(name, ['--help'], { env }).error);
const manual = readFileSync(new URL('../../../docs/input.md', import.meta.url), 'utf8');

/** The manual's commands that start with `program`, with the built command and our own port. */
function recipe(program, usualPort, port) {
  const [, commands] = new RegExp(`\`\`\`sh\n(${program} [^\`]+)`).exec(manual);
  return commands.replace(usualPort, port).replaceAll('curvestream ', `"${process.execPath}" "${MAIN}" `);
}

/** Starts a program in a process group of its own, which ends with the test. */
function start(program, args) {
  const child = spawn(program, args, { detached: true, env });
  const seen = { stdout: '', stderr: '' };
  for (const name of Object.keys(seen)) {
    child[name].on('data', (chunk) => {
      seen[name] += chunk;
    });
  }
  onTestFinished(() => child.exitCode === null && process.kill(-child.pid, 'SIGKILL') && once(child, 'close'));
  return seen;
}

const soon = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

function expectTwoKinds(output) {
  const assignments = parseLines(output).filter(({ type }) => type === 'assignment');
  const clusterOf = Object.fromEntries(assignments.map(({ station, cluster }) => [station.slice(-2), cluster]));
  expect(ROOMS.map((room) => clusterOf[room] === clusterOf.a1)).toEqual([true, true, true, false, false, false]);
  expect(ROOMS.slice(3).map((room) => clusterOf[room])).toEqual(Array(3).fill(clusterOf.b1 ?? 'some'));
}

describeGiven(has('mosquitto', 'mosquitto_sub'), 'Mosquitto and its clients', 'the MQTT recipe', () => {
  it('clusters what a broker delivers', async () => {
    const port = await freePort();
    const path = scratch({ config: `listener ${port} 127.0.0.1\nallow_anonymous true\nlog_type all\n` });
    const broker = start('mosquitto', ['-c', path('config')]);
    await soon(() => expect(broker.stderr).toContain('running'));
    const run = start('sh', ['-c', recipe('mosquitto_sub', '1883', port)]);
    await soon(() => expect(broker.stderr).toContain('SUBACK'));
    const publish = (room, lines) =>
      execFileSync('mosquitto_pub', ['-h', '127.0.0.1', '-p', port, '-t', `sensors/${room}`, '-l'], {
        input: lines.join('\n'),
      });
    const messages = readings(8).map(({ room, time, co2 }) => JSON.stringify({ device: room, time, co2 }));
    publish('all', messages);
    await soon(() => expectTwoKinds(run.stdout));
  });
});

describeGiven(has('prometheus', 'promtool', 'curl'), 'Prometheus and curl', 'the Prometheus recipe', () => {
  it('clusters the history of a metric', async () => {
    const samples = readings(8).map(
      ({ room, time, co2 }) => `room_co2_ppm{job="rooms",instance="${room}"} ${co2} ${time}\n`,
    );
    const path = scratch({ metrics: `${samples.join('')}# EOF\n`, config: '' });
    execFileSync('promtool', [
      'tsdb',
      'create-blocks-from',
      'openmetrics',
      '--max-block-duration=1000h',
      path('metrics'),
      path('data'),
    ]);
    const port = await freePort();
    const flags = {
      'config.file': path('config'),
      'storage.tsdb.path': path('data'),
      'web.listen-address': `127.0.0.1:${port}`,
    };
    const server = start(
      'prometheus',
      Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
    );
    await soon(() => expect(server.stderr).toContain('ready to receive'));
    expectTwoKinds(
      execFileSync('sh', ['-c', recipe('curl', '9090', port)], { cwd: path(), encoding: 'utf8', stdio: 'pipe' }),
    );
  });
});

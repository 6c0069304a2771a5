import { setTimeout as sleep } from 'node:timers/promises';
import { filter, firstValueFrom } from 'rxjs';
import { expect, it, onTestFinished } from 'vitest';
import { clusterFrames, fromKafka, runPipeline, toKafka, toRecords, windowReadings, writeTo } from '../../src/index.js';
import { expectRecords, messageOf, openSite, waitFor } from './site.js';
import { OUTPUTS, recordsFromFile, simulate, WINDOW_OPTIONS, WINDOWS } from './streams.js';

const HURRIED = { kafkaCommitInterval: '10ms', kafkaPartitionIdle: '500ms' };

function follow(observable) {
  const seen = { values: [], errors: [] };
  const subscription = observable.subscribe({
    next: (value) => seen.values.push(value),
    error: (error) => seen.errors.push(error),
  });
  onTestFinished(() => subscription.unsubscribe());
  return { ...seen, stop: () => subscription.unsubscribe() };
}

export function pipes(shared) {
  async function setUp(partitions) {
    const site = await openSite(shared.broker, { partitions });
    const kafka = {
      kafkaBrokers: shared.broker.address,
      kafkaTopic: site.topic,
      kafkaGroup: site.group,
      kafkaPartitions: 1,
      ...HURRIED,
    };
    const committed = async () =>
      (await site.admin.fetchOffsets({ groupId: site.group, topics: [site.topic] }))[0].partitions;
    return { site, kafka, committed };
  }

  it('runs a whole pipeline, whose group a pipe then leaves alone', async () => {
    const { site, kafka } = await setUp(1);
    const readings = simulate(36).flat();
    await site.send(readings.map(messageOf));
    const run = follow(runPipeline({ ...kafka, ...WINDOW_OPTIONS, clusters: 3, idle: '1s' }));
    const outputs = await site.watch([...OUTPUTS, 'details']);
    await expectRecords(outputs.slice(0, 3), await recordsFromFile(readings));
    await expectRecords(outputs, run.values);
    run.stop();
    await waitFor(async () => expect((await site.admin.describeGroups([site.group])).groups[0].members).toEqual([]));
    await expect(firstValueFrom(fromKafka(kafka))).rejects.toThrow('belongs to an exactly-once pipeline');
  });

  it("merges a backlog's partitions by time, and gives the records of a file through a filter", async () => {
    const { site, kafka } = await setUp(4);
    const readings = simulate(240).flat();
    const future = messageOf({ ...readings[0], time: '2099-01-01T00:00:00Z' });
    const uneven = readings.map((reading) => ({
      ...messageOf(reading),
      partition: (/\d+/.exec(reading.station)[0] % 5) % 3,
    }));
    await site.send([...uneven.slice(0, 500), future, { value: 'junk', partition: 0 }, ...uneven.slice(500)]);
    const problems = [];
    follow(
      fromKafka({ ...kafka, onProblem: (problem) => problems.push(problem.origin) }).pipe(
        windowReadings({ ...WINDOW_OPTIONS, idle: '2s' }),
        clusterFrames({ clusters: 3 }),
        toRecords(),
        filter(({ type }) => type !== 'window'),
        toKafka(kafka),
      ),
    );
    const expected = (await recordsFromFile(readings, [...WINDOWS, '--no-health'])).filter(
      ({ type }) => type !== 'window',
    );
    await expectRecords(await site.watch(OUTPUTS), expected);
    expect(problems).toEqual([expect.stringMatching(/readings:0 offset \d+/)]);
  });

  it('commits nothing of a window that is not written, waits for its sink, and loses no window in a restart', async () => {
    const { site, kafka, committed } = await setUp(1);
    const steps = simulate(120, { stations: 120, missing: 0 });
    const readings = steps.flat();
    for (const step of steps) await site.send(step.map(messageOf));
    const windows = (source, hold) =>
      follow(
        source.pipe(
          windowReadings({ ...WINDOW_OPTIONS, idle: '1s' }),
          clusterFrames({ clusters: 3 }),
          toRecords(),
          filter(({ type }) => type === 'window'),
          writeTo(hold),
          toKafka(kafka),
        ),
      );
    let [drawn, count, stuck] = [0, 0, undefined];
    const first = windows(fromKafka(kafka).pipe(filter((batch) => (drawn += batch.series.length))), (record) => {
      if (++count < 10) return undefined;
      stuck = record;
      return new Promise(() => {});
    });
    await waitFor(() => expect(stuck).toBeDefined());
    await sleep(300);
    first.stop();
    const offset = Number((await committed())[0].offset);
    expect(drawn).toBeLessThan(readings.length);
    expect(offset).toBeGreaterThan(0);
    expect(Date.parse(readings[offset].time)).toBeLessThan(Date.parse(stuck.windowStart));

    windows(fromKafka(kafka), () => {});
    const [written] = await site.watch(['windows']);
    // What a window lacks tells one that was read again in part from a whole one.
    const gist = ({ windowEnd, missing }) => `${windowEnd} ${missing}`;
    const expected = (await recordsFromFile(readings)).filter(({ type }) => type === 'window').map(gist);
    await waitFor(
      () => expect(written.map(({ value }) => gist(value))).toEqual(expect.arrayContaining(expected)),
      30_000,
    );
  });
}

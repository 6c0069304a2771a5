import { expect, it } from 'vitest';
import { expectRecords, messageOf, openSite, waitFor } from './site.js';
import { OUTPUTS, recordsFromFile, simulate, WINDOWS } from './streams.js';

const SMALL = [...WINDOWS, '--kafka-partitions', '1'];
const to = (partition, readings) => readings.map((reading) => ({ ...messageOf(reading), partition }));

export function time(shared) {
  it('waits for a lagging partition and not for an empty one, which then has its readings returned as late', async () => {
    const site = await openSite(shared.broker, { partitions: 3 });
    const readings = simulate(60).flat();
    const isOdd = ({ station }) => station.at(-1) % 2 === 1;
    // An open transaction keeps a partition lagging for as long as the test likes.
    const lagging = await (await site.producerWith({ transactionalId: site.group })).transaction();
    await lagging.send({ topic: site.topic, messages: to(1, readings.filter(isOdd)) });
    const even = readings.filter((reading) => !isOdd(reading));
    await site.send(to(0, even));
    const { events } = await site.embed([...SMALL, '--idle', '200ms', '--kafka-partition-idle', '200ms']);
    const [letters, ...outputs] = await site.watch(['dead-letters', ...OUTPUTS]);

    await waitFor(() => expect(events.some(({ type }) => type === 'readings')).toBe(true));
    const rounds = () => events.filter(({ type, topic }) => type === 'lag' && topic.endsWith('.sums')).length;
    const before = rounds();
    await waitFor(() => expect(rounds()).toBeGreaterThan(before + 3));
    expect(events.filter(({ type }) => type === 'clustering')).toEqual([]);
    await lagging.commit();
    await expectRecords(outputs, await recordsFromFile(readings));

    const [fine, late, future] = [readings.at(-1), readings[0], { ...readings.at(-1), time: '2099-01-01T00:00:00Z' }];
    await site.send(to(2, [late, fine]));
    await site.send(to(2, [{ ...future, station: 'alone' }]));
    await waitFor(() => expect(letters).toHaveLength(2));
    expect(letters.map(({ value }) => value).sort((a, b) => a.origin.offset - b.origin.offset)).toMatchObject([
      { reason: 'late', origin: { topic: site.topic, partition: 2, offset: 0 }, message: JSON.stringify(late) },
      { reason: 'future', origin: { partition: 2, offset: 2 } },
    ]);
  });

  it('keeps treatments and counts late uploads through a change of instance', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const flags = ['--window', '1d', '--hop', '6h', '--bin', '1h', '--clusters', '2', '--treat', 'mode=held'];
    const totals = [0, 0, 0, 0, 0, 0];
    const hours = Array.from({ length: 57 }, (_, hour) =>
      [...totals.keys()].flatMap((j) => {
        const reading = (variable, value, unit) => ({
          time: new Date(Date.UTC(2024, 2, 4, hour)),
          station: `s${j}`,
          variable,
          value,
          unit,
        });
        totals[j] += 1 + ((hour + 12 * (j % 2)) % 24) + ((hour * j) % 3);
        const energy = j === 5 ? reading('energy', 1000 * totals[j], 'Wh') : reading('energy', totals[j], 'kWh');
        return hour % 8 === 0 ? [energy, reading('mode', (hour / 8 + (j % 2)) % 3)] : [energy];
      }),
    );
    // One station's hours 30 to 33 come at hour 35, after their bins have closed.
    const late = hours.slice(30, 34).flatMap((readings) => readings.filter(({ station }) => station === 's3'));
    const punctual = (from, to) =>
      hours
        .slice(from, to)
        .flat()
        .filter((reading) => !late.includes(reading));
    const isDue = ({ windowEnd }) => windowEnd <= '2024-03-06T06:00:00Z';
    // The health stage sees that station fall silent meanwhile, which the punctual file cannot show.
    const expected = (await recordsFromFile(hours.flat(), [...flags, '--no-health'])).filter(isDue);

    await site.send(punctual(0, 36).map(messageOf));
    const start = () => site.embed([...flags, '--kafka-partitions', '1', '--idle', '0'], { incidents: undefined });
    const first = await start();
    const [letters, ...outputs] = await site.watch(['dead-letters', ...OUTPUTS]);
    await waitFor(() => expect(outputs.at(-1)).toHaveLength(2));
    await first.stop();
    await site.send([...late, ...punctual(36, 57)].map(messageOf));
    await start();
    await expectRecords(outputs, expected);
    expect(letters).toEqual([]);
  });

  it('publishes windows that lie in the future, which Kafka would refuse as timestamps', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    const readings = simulate(26, { startMs: Date.UTC(2200, 0, 1) }).flat();
    await site.send(readings.map(({ time, ...rest }) => messageOf({ taken: { at: time }, ...rest })));
    await site.embed([...SMALL, '--time-column', 'taken.at']);
    const [windows] = await site.watch(['windows']);
    await waitFor(() =>
      expect(windows).toMatchObject([{ value: { windowEnd: '2200-01-02T00:00:00Z', stations: 24 } }]),
    );
  });

  it('stays in its group through a step of a fit that holds the thread for longer than the session timeout', async () => {
    const site = await openSite(shared.broker, { partitions: 1 });
    let pauses = 0;
    const pause = async () => {
      if (pauses++ === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5000);
    };
    const instance = await site.embed([...SMALL, '--kafka-session-timeout', '3s'], { pause });
    await instance.ready();
    const memberIds = async () =>
      (await site.admin.describeGroups([site.group])).groups[0].members.map((m) => m.memberId);
    const before = await memberIds();
    await site.send(simulate(26).flat().map(messageOf));
    await waitFor(() => expect(instance.events.find(({ type }) => type === 'clustering')?.seconds).toBeGreaterThan(3));
    expect(await memberIds()).toEqual(before);
    expect(instance.logged.filter((line) => line.startsWith('Joined'))).toHaveLength(1);
  });
}

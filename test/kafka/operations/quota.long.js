import { expect, it, onTestFinished } from 'vitest';
import { startBroker } from '../../../scripts/kafka/broker.js';
import { SMALL } from '../refusals.suite.js';
import { openSite, waitFor } from '../site.js';
import { cells, limitWrites } from './quota.js';

it('finishes a commit that a quota draws out for over a minute', async () => {
  const broker = await startBroker({
    properties: { 'transaction.abort.timed.out.transaction.cleanup.interval.ms': 500 },
  });
  onTestFinished(() => broker.remove());
  await limitWrites(broker, 8000, '--client', 'curvestream');
  const site = await openSite(broker, { partitions: 1 });
  await site.send(cells(13_000));
  const { events, logged } = await site.embed(SMALL);

  await waitFor(() => expect(events).toContainEqual({ type: 'readings', count: 13_000 }), 150_000);
  const [, seconds] = /readings:0: A commit took (\d+) s, as the broker's quota/.exec(logged.join('\n'));
  expect(Number(seconds)).toBeGreaterThan(60);
});

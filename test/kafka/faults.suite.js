import { expect, it } from 'vitest';
import { disturbable } from './disturbance.js';

export function faults(shared) {
  it('publishes each window once, as from a file, through kills, a freeze, and 1, 3 and 2 instances', async () => {
    const pipeline = await disturbable(shared.broker, 12, 1);
    await pipeline.kill('before output commits');
    await pipeline.resize(3);
    await pipeline.kill('before sums commit');
    await pipeline.resize(2);
    await pipeline.freeze();
    await pipeline.kill('any time');
    expect((await pipeline.verify()).aborted.assignments).toBeGreaterThan(0);
  }, 400_000);
}

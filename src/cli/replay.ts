import type { ReplayConfig } from '../pipeline/kafka/replay.js';
import { startRuntime } from './signals.js';

/** `curvestream replay`. */
export async function replay(
  inputs: readonly string[],
  settings: Omit<ReplayConfig, 'inputs'> & { logLevel?: string },
) {
  const runtime = await startRuntime({ logLevel: settings.logLevel ?? 'info' });
  await (await import('../pipeline/kafka/replay.js')).replayFiles({ ...settings, inputs }, runtime);
}

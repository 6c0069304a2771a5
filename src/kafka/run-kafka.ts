import { formatDuration } from '../duration.js';
import { BinStage } from './tasks/bin-stage.js';
import type { Context } from './tasks/context.js';
import { Instance, type Work } from './tasks/instance.js';
import { ModelStage } from './tasks/model-stage.js';

/**
 * Runs one instance of a Kafka pipeline until the runtime's signal:
 *
 *     input partitions -> BinStage -> sums topic, by network -> ModelStage -> assignments, changes, windows
 */
export async function runKafka(context: Context): Promise<void> {
  const { config, spec, runtime } = context;
  const instance = new Instance(config, {
    log: runtime.log,
    run: (...work) => runTask(context, ...work),
    onReadiness: (reason) => runtime.report({ type: 'readiness', isReady: reason === undefined, reason }),
  });
  const [window, hop, bin] = [spec.windowMs, spec.hopMs, spec.binMs].map(formatDuration);
  runtime.log.info(
    `Reading ${config.kafkaTopic.join(', ')} from Kafka with --window ${window} --hop ${hop} --bin ${bin}.`,
  );
  await instance.run(runtime.signal);
}

async function runTask(context: Context, ...[task, reached, signal]: Parameters<Work['run']>): Promise<void> {
  const { runtime } = context;
  const { source, topics, reader } = task;
  // Another number of partitions would send networks away from their models.
  const owners = { [`the number of partitions of ${topics.sums}`]: String(task.partitionsOf(topics.sums).length) };
  const entries = await task.restore({ ...context.fingerprint, ...owners });
  const stage = new (source.topic === topics.sums ? ModelStage : BinStage)(task, context, entries);
  entries.clear();
  reached('restored');
  try {
    while (!signal.aborted) {
      await stage.step(signal);
      reached('stepped');
      runtime.report({ type: 'lag', ...source, messages: Math.max(0, reader.end - reader.position) });
    }
  } finally {
    runtime.report({ type: 'lag', ...source, messages: undefined });
    for (const network of stage.networks) runtime.report({ type: 'released', network });
  }
}

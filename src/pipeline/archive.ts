import type { Match, QueryOptions } from '../archive/reader.js';
import { type ArchiveSettings, searchSettings } from '../archive/settings.js';
import type { Runtime } from '../monitoring/runtime.js';
import type { InputSettings } from '../readings/settings.js';
import { checkOptions } from '../setting.js';
import type { Clustering } from '../tracking/clustering.js';

/**
 * The past windows nearest to the station's first one that holds `atMs`, or to its last. It rejects with an InputError
 * if the archive has no such window.
 */
export type FindSimilar = (query: {
  network: string;
  station: string;
  atMs?: number;
  count?: number;
  among?: QueryOptions['among'];
}) => Promise<Match[]>;

/** Runs `body`, with every window archived before it is published if the configuration asks for that. */
export async function withArchive(
  config: ArchiveSettings & Partial<InputSettings> & { readonly seed?: number },
  runtime: Runtime,
  body: (findSimilar: FindSimilar | undefined) => Promise<void>,
): Promise<void> {
  if (config.archive === undefined) return body(undefined);
  const [{ ArchiveWriter }, { ArchiveReader }] = await Promise.all([
    import('../archive/writer.js'),
    import('../archive/reader.js'),
  ]);
  const writer = await ArchiveWriter.open(config.archive, config, runtime.hooks);
  const reader = new ArchiveReader(() => writer.contents, checkOptions(searchSettings, {}));
  const observe = ({ frame, read = frame }: Clustering) => writer.append(read);
  runtime.observers.push(observe);
  try {
    await body((query) => reader.similar(query));
    runtime.log.info(`The archive ${config.archive} holds ${reader.size} station-windows.`);
  } finally {
    runtime.observers.splice(runtime.observers.indexOf(observe), 1);
    await writer.close();
  }
}

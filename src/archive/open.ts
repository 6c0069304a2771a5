import { inputSettings } from '../readings/settings.js';
import { checkOptions, type Options } from '../setting.js';
import type { ArchiveReader } from './reader.js';
import { searchSettings, writingSettings } from './settings.js';
import type { ArchiveWriter } from './writer.js';

const readerOptions = { ...searchSettings, timezone: inputSettings.timezone };
const writerOptions = { ...writingSettings, seed: searchSettings.seed, timezone: inputSettings.timezone };

/**
 * Reads an archive for queries, as it is at this moment.
 *
 *     const archive = await openArchive('archive');
 *     const matches = await archive.similar({ station: 'dongsi', atMs: Date.parse('2016-12-20') });
 */
export async function openArchive(folder: string, options: Options<typeof readerOptions> = {}): Promise<ArchiveReader> {
  const { ArchiveReader } = await import('./reader.js');
  return ArchiveReader.open(folder, checkOptions(readerOptions, options));
}

/**
 * Opens an archive to add windows to it, or starts one. No other writer can open it until this one is closed.
 *
 *     const archive = await writeArchive('archive', { archiveRetention: '365d' });
 *     await lastValueFrom(frames.pipe(writeTo((frame) => archive.append(frame)))).finally(() => archive.close());
 */
export async function writeArchive(
  folder: string,
  options: Options<typeof writerOptions> = {},
): Promise<Pick<ArchiveWriter, 'append' | 'size' | 'close'>> {
  const { ArchiveWriter } = await import('./writer.js');
  return ArchiveWriter.open(folder, checkOptions(writerOptions, options));
}

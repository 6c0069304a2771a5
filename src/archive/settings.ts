import { methodSettings } from '../methods/settings.js';
import { choice, duration, integer, type Settings, text } from '../setting.js';

export const DEFAULT_LIMIT = 1_000_000;

/** How an archive is written. It remembers its limits, so that a run which forgets a flag deletes nothing. */
export const writingSettings = {
  archiveLimit: integer(1)
    .optional()
    .describe(`most station-windows kept; the oldest go first (default: as before, else ${DEFAULT_LIMIT})`),
  archiveRetention: duration()
    .optional()
    .describe('drop windows this much older than the newest; 0 for never (default: as before, else 0)'),
  archiveBasis: integer(4, 400)
    .optional()
    .describe('splines per curve in a new archive (default: one per two bins, up to 32)'),
  archiveMethod: text('ID').default('itq').describe('how codes are made: a hashing method of "curvestream methods"'),
  archiveParam: methodSettings.param.describe('a parameter of that method; may be repeated'),
  archiveTags: text('FILE').optional().describe('CSV of station,tag[,start,end], for a method that learns from tags'),
};

export const archiveSettings = {
  archive: text('DIR').optional().describe('keep every station\'s windows here, for "curvestream similar"'),
  ...writingSettings,
};
export type ArchiveSettings = Settings<typeof archiveSettings>;

/** What may differ between the queries to an open archive. */
export const querySettings = {
  count: integer(1, 10_000).default(10).describe('how many windows to find'),
  among: choice('past', 'earlier', 'all')
    .default('past')
    .describe("windows that end no later than the query's, that end before it starts, or all"),
};

/** How an open archive is searched. */
export const searchSettings = {
  method: text('ID').optional().describe("a hashing or reranking method (default: the archive's own)"),
  param: methodSettings.param,
  tags: text('FILE').optional().describe('CSV of station,tag[,start,end], for a method that learns from tags'),
  seed: methodSettings.seed,
  probe: integer(1).default(30_000).describe('codes to compare, for a method without tags'),
  shortlist: integer(1).default(400).describe('candidates to re-rank'),
  cut: integer(1).optional().describe('compare only this many leading bits of codes learnt from tags'),
};
export type SearchSettings = Settings<typeof searchSettings>;

import { z } from 'zod';
import { InputError } from '../errors.js';
import { choice, integer, list, type Settings, text } from '../setting.js';
import { isEncoding } from './encoding.js';
import { parserOfFormat } from './values/time-format.js';
import { isZone } from './values/zone.js';

function isPattern(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

/** How input is read. Whatever is left unset is worked out from the input, and reported. */
export const inputSettings = {
  variables: list('A,B').optional().describe('read only these variables'),
  network: text('NAME').optional().describe('network of readings that name none'),
  timezone: text('ZONE')
    .refine(isZone, { error: 'expected a zone such as Europe/Paris, UTC or +08:00' })
    .optional()
    .describe('zone of times that carry no offset (default: UTC)'),
  dateOrder: choice('dmy', 'mdy', 'ymd').optional().describe('how to read a date such as 03/04/24'),
  timeFormat: text('FORMAT')
    .refine((format) => parserOfFormat(format) !== undefined, {
      error: 'expected a date of %Y %y %m %b %d %j, and any of %H %I %p %M %S %f %z %a, as in "%d%m%Y %H%M"',
    })
    .optional()
    .describe('how times are written, as in strptime: "%d%m%Y %H%M"'),
  timeUnit: choice('s', 'ms', 'us', 'ns', 'excel', 'digits')
    .optional()
    .describe('what a time that is one number is: time since 1970, a spreadsheet date, or digits as in 2024013123'),
  format: choice('csv', 'json', 'influx').optional().describe('format of the input'),
  encoding: text('NAME')
    .refine(isEncoding, { error: 'expected an encoding such as utf-8, windows-1252 or gb18030' })
    .optional()
    .describe('encoding of files without a byte-order mark'),
  separator: choice('comma', 'semicolon', 'tab', 'pipe', 'space').optional().describe('what separates columns'),
  decimal: choice('point', 'comma').optional().describe('decimal mark'),
  headerLine: integer(1).optional().describe('line that holds the column names'),
  header: list('A,B').optional().describe('column names, for a table without a header'),
  timeColumn: list('A,B')
    .optional()
    .describe('column or field path of the time; or date,time; or year,month,day[,hour,minute,second]'),
  stationColumn: list('A,B').optional().describe('column or field path of the station, several to be joined, or none'),
  variableColumn: text('NAME').optional().describe("column or field path of the variable's name, or none"),
  valueColumn: list('A,B').optional().describe('columns or field paths that hold the values'),
  networkColumn: text('NAME').optional().describe('column or field path of the network, or none'),
  flagColumn: list('A,B').optional().describe('columns that say whether a reading is valid, or none'),
  invalidFlags: list('A,B').optional().describe('flags that mark a reading as invalid'),
  columns: choice('stations', 'variables').optional().describe('what the columns are in a table without stations'),
  namePattern: text('REGEX')
    .refine(isPattern, { error: 'expected a regular expression, such as ^(.+)_\\d+$' })
    .optional()
    .describe("part of a file's name that is its station or variable: the first group"),
  splitNames: text('REGEX')
    .refine((source) => source === 'none' || (isPattern(source) && /\(\?<(?:station|variable)>/.test(source)), {
      error: 'expected none, or a regular expression such as (?<station>.+)_(?<variable>.+)',
    })
    .optional()
    .describe('how a name holds both: (?<station>.+)_(?<variable>.+); or none'),
  missing: list('A,B')
    .optional()
    .describe('values that mean no reading, in place of -999 and its like, each as VALUE or COLUMN=VALUE; or none'),
  sheets: list('A,B').optional().describe('sheets of a workbook to read (default: all that hold readings)'),
  zipEntries: text('REGEX')
    .refine(isPattern, { error: 'expected a regular expression, such as \\.csv$' })
    .optional()
    .describe('files of a zip archive to read (default: all that hold readings)'),
  threads: integer(1, 64).optional().describe('threads that read large files (default: one per core, up to 4)'),
  maxUnpackedBytes: integer(1, Number.MAX_SAFE_INTEGER)
    .default(2 ** 32)
    .describe('most that a zip archive, workbook or Parquet file may unpack to'),
  maxLineBytes: integer(16, 2 ** 28)
    .default(2 ** 23)
    .describe('longest line, JSON record or message'),
  maxNesting: integer(1, 1000).default(32).describe('deepest nesting in JSON'),
  maxNameLength: integer(1).default(256).describe('longest name of a station, variable or network'),
};

export type InputSettings = Settings<typeof inputSettings> & {
  /** Only plain numbers are readings, and files are not reviewed. Some saved state counted its readings that way. */
  readonly isLiteral?: boolean;
};

const schema = z.object(inputSettings);

/** Checks settings and fills in their defaults. */
export function completeSettings(settings: Partial<InputSettings>): InputSettings {
  const result = schema.safeParse(settings);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(`${path.join('.')}: ${message}.`);
}

import type { FileReport } from '../connectors/files/file-set.js';
import { openInputs } from '../connectors/files/inputs.js';
import { type Inspection, inspectFiles } from '../connectors/files/inspection.js';
import { print, printRecords } from '../connectors/output.js';
import { formatDuration } from '../duration.js';
import { isoTime, readingsOf } from '../readings/collect.js';
import type { InputSettings } from '../readings/settings.js';
import { alignColumns, printable } from '../terminal-text.js';

const MOST_PROBLEMS = 20;
const MOST_NAMES = 12;

/** Shows how inputs are read, or with `readings` prints what they hold as canonical NDJSON. */
export async function inspect(inputs: string[], settings: InputSettings & { readings: boolean }): Promise<void> {
  if (settings.readings) return printReadings(inputs, settings);
  const inspection = await inspectFiles(inputs, settings);
  await (process.stdout.isTTY ? print(textOf(inspection)) : printRecords(recordsOf(inspection)));
}

async function printReadings(inputs: string[], settings: InputSettings): Promise<void> {
  const say = (message: string) => process.stderr.write(`${printable(message)}\n`);
  let problems = 0;
  const { batches } = await openInputs(inputs, settings, {
    onNotice: say,
    onProblem: ({ origin, cause }) => ++problems <= MOST_PROBLEMS && say(`${origin}: ${cause}`),
  });
  for await (const batch of batches) await printRecords(readingsOf(batch));
  if (problems > MOST_PROBLEMS)
    say(`${problems} lines were skipped in all. Without --readings, they are counted by cause.`);
}

function summaryOf({ networks, stations, variables, survey, missing, suggestion, skipped }: Inspection) {
  const { readings, repeats, firstMs, lastMs, intervalMs } = survey;
  return {
    readings,
    repeats,
    skippedLines: skipped.reduce((sum, { lines }) => sum + lines, 0),
    networks,
    stations,
    variables: variables.map(({ variable }) => variable),
    start: isoTime(firstMs),
    end: isoTime(lastMs),
    interval: intervalMs === undefined ? null : formatDuration(intervalMs),
    missing: missing === undefined ? null : Number(missing.toFixed(4)),
    suggested: suggestion
      ? {
          window: formatDuration(suggestion.windowMs),
          hop: formatDuration(suggestion.hopMs),
          bin: formatDuration(suggestion.binMs),
        }
      : null,
  };
}

function recordsOf(inspection: Inspection): object[] {
  return [
    ...inspection.files.map((file) => ({ type: 'file', ...file })),
    ...inspection.notices.map((message) => ({ type: 'notice', message })),
    ...inspection.skipped.map((skipped) => ({ type: 'skipped', ...skipped })),
    ...inspection.variables.map((variable) => ({ type: 'variable', ...variable })),
    { type: 'summary', ...summaryOf(inspection) },
  ];
}

function listed(names: readonly string[]): string {
  const more = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function layoutRows({ format, encoding, separator, headerLine, columns = [] }: FileReport): string[][] {
  const roles = [...new Set(columns.map(({ role }) => role))];
  const form = [
    format,
    encoding,
    separator && `separated by ${separator}`,
    headerLine && `header in line ${headerLine}`,
  ];
  return [
    ['  read as', form.filter(Boolean).join(', ')],
    ...roles.map((role) => [
      `  ${role}`,
      listed(columns.filter((column) => column.role === role).map(({ name }) => name)),
    ]),
  ];
}

/** Files that were read alike are shown together. */
function fileSections(files: readonly FileReport[]): string[][] {
  const namesByLayout = new Map<string, string[]>();
  for (const report of files) {
    const layout = alignColumns(layoutRows(report)).join('\n');
    namesByLayout.set(layout, [...(namesByLayout.get(layout) ?? []), report.file]);
  }
  return [...namesByLayout].map(([layout, [first, ...others]]) => [
    others.length > 0 ? `${first} and ${others.length} like it` : first,
    layout,
  ]);
}

/** The inspection for a person to read. */
export function textOf(inspection: Inspection): string {
  const { readings, networks, stations, start, end, interval, missing, suggested } = summaryOf(inspection);
  const overview = alignColumns([
    ['Readings', String(readings)],
    ...(networks.length > 1 ? [['Networks', `${networks.length}: ${listed(networks)}`]] : []),
    ['Stations', `${stations.length}: ${listed(stations)}`],
    ['Time span', `${start} to ${end}`],
    ['Interval', interval ?? 'unknown: no station has readings at two times'],
    ...(missing === null ? [] : [['Missing', `${(100 * missing).toFixed(1)}%`]]),
    ...(suggested ? [['Suggested', `--window ${suggested.window} --hop ${suggested.hop} --bin ${suggested.bin}`]] : []),
  ]);
  const variables = alignColumns([
    ['variable', 'stations', 'readings', 'min', 'max'],
    ...inspection.variables.map((row) => [row.variable, row.stations, row.readings, row.min, row.max].map(String)),
  ]);
  const skipped = inspection.skipped.map(({ lines, origin, cause }) =>
    printable(`Skipped ${lines === 1 ? '' : `${lines} lines like `}${origin}: ${cause}`),
  );
  const sections = [...fileSections(inspection.files), overview, variables, skipped, inspection.notices.map(printable)];
  return `${sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

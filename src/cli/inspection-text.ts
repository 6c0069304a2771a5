import type { FileReport } from '../connectors/files/file-set.js';
import type { Inspection } from '../connectors/files/inspection.js';
import { alignColumns, printable, shortList } from '../terminal-text.js';

const count = (number: number) => number.toLocaleString('en');

/** An inspection for a person to read. */
export function describeInspection(inspection: Inspection): string {
  const { files, variables, skipped, notices } = inspection;
  const variableRows = variables.map(({ variable, treatment, unit, stations, readings, min, max }) => [
    variable,
    count(stations),
    count(readings),
    `${min} to ${max}`,
    unit ?? '-',
    treatment,
  ]);
  const sections = [
    ...groupByLayout(files).map((group) => section(shortList(group.map(({ file }) => file)), layoutRows(group[0]))),
    section('Readings', extentRows(inspection)),
    section('Variables', [['name', 'stations', 'readings', 'range', 'unit', 'treated as'], ...variableRows]),
    section(
      'Skipped',
      skipped.map(({ lines, origin, cause }) => [`${count(lines)} like ${origin}: ${cause}`]),
    ),
    section(
      'Guesses',
      notices.map((notice) => [notice]),
    ),
  ];
  return sections.filter(Boolean).join('\n');
}

function section(title: string, rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  return `${[printable(title), ...alignColumns(rows.map((row) => ['', ...row]))].join('\n')}\n`;
}

function groupByLayout(files: readonly FileReport[]): FileReport[][] {
  const groups = new Map<string, FileReport[]>();
  for (const file of files) {
    const layout = JSON.stringify(layoutRows(file));
    groups.set(layout, [...(groups.get(layout) ?? []), file]);
  }
  return [...groups.values()];
}

function layoutRows({ format, encoding, separator, headerLine, columns = [] }: FileReport): string[][] {
  const form = [format, encoding, separator && `${separator}-separated`, headerLine && `header on line ${headerLine}`];
  const roles = [...new Set(columns.map(({ role }) => role))];
  const namesOf = (role: string) => columns.filter((column) => column.role === role).map(({ name }) => name || '""');
  return [['format', form.filter(Boolean).join(', ')], ...roles.map((role) => [role, shortList(namesOf(role))])];
}

function extentRows(inspection: Inspection): string[][] {
  const { readings, repeats, networks, stations, first, last, interval, missing, suggested } = inspection;
  const rows = [
    ['count', count(readings) + (repeats > 0 ? `, of which ${count(repeats)} are repeats` : '')],
    ['networks', `${count(networks.length)}: ${shortList(networks)}`],
    ['stations', `${count(stations.length)}: ${shortList(stations)}`],
    ['time', `${first} to ${last}`],
    interval !== null && ['interval', interval],
    missing !== null && ['missing', `${(100 * missing).toFixed(1)}%`],
    suggested && ['suggested', `--window ${suggested.window} --hop ${suggested.hop} --bin ${suggested.bin}`],
  ];
  return rows.filter(Array.isArray);
}

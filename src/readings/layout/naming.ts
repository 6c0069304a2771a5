import { InputError } from '../../errors.js';
import type { Origin } from '../origin.js';
import { quote } from '../quote.js';
import { kindOfUnit, unitIn } from '../values/units.js';
import type { Column, Sample } from './column.js';
import { isUnitCell, withoutSerials } from './headings.js';
import { holdsText, type KeyColumns } from './key-columns.js';
import { areQuantities, keyOf, STATION_NAMES, VALUE_NAMES } from './vocabulary.js';

/** The station and variable that a value column has where no cell of the row names them. */
export interface Naming {
  /** What the headings of the value columns stand for. */
  readonly role: 'stations' | 'variables' | 'times' | 'value';
  /** For the user: where names came from that are not in the table. */
  readonly remarks: readonly string[];
  stationOf(column: Column): string;
  variableOf(column: Column): string;
}

/** The cells of the title row that names the stations, as in `Site Name,,Dundee` or `Station: Dundee`. */
function titleStations({ titles }: Sample, values: readonly Column[]): readonly string[] | undefined {
  const rows = titles.map(([first, ...rest]) => {
    const [label, inline = ''] = first.split(/\s*[:=]\s*(.*)/, 2);
    return { key: keyOf(label), names: [inline, ...rest] };
  });
  const key = STATION_NAMES.find((name) => rows.some((row) => row.key === name && row.names.some(Boolean)));
  if (key) return rows.find((row) => row.key === key)?.names;
  const above = titles.at(-1);
  const standsOverValues = above?.every(
    (text, index) => text === '' || values.some((column) => column.index === index),
  );
  const names = values.map(({ name }) => name);
  const tellsRepeatsApart = new Set(names).size < names.length && new Set(above?.filter(Boolean)).size > 1;
  return standsOverValues && (tellsRepeatsApart || areQuantities(names)) ? above : undefined;
}

function roleOf(
  values: readonly Column[],
  keys: KeyColumns,
  sample: Sample,
  source: Origin,
  hasTitle: boolean,
): Naming['role'] {
  const measured = values.filter((column) => !holdsText(column));
  const isValue = measured.length <= 1 && values.some((column) => VALUE_NAMES.includes(column.key));
  const hasVariable = source.variable !== undefined || keys.variable !== undefined;
  const areUnlike = (units: readonly string[]) =>
    new Set(units.filter(isUnitCell).map((text) => kindOfUnit(unitIn(text) ?? text))).size > 1;
  const haveUnlikeUnits =
    sample.units?.some((row) => areUnlike(measured.map(({ index }) => row[index] ?? ''))) ||
    areUnlike(measured.map(({ texts }) => /(?<=\d ?)[^\d\s.,].*$/.exec(texts[0] ?? '')?.[0] ?? ''));
  const namesVariables =
    !hasVariable && (sample.isRecord || haveUnlikeUnits || areQuantities(measured.map(({ name }) => name)));
  const guess = hasTitle || isValue || namesVariables || (sample.isRecord && keys.variable) ? 'variables' : 'stations';
  if (keys.stations.length === 0 && (source.settings.columns ?? guess) === 'stations') return 'stations';
  // In line protocol the next line may well have more fields.
  const isOnlyValue = measured.length <= 1 && (isValue || !keys.variable || !values[0].name.startsWith('fields.'));
  return hasVariable && isOnlyValue ? 'value' : 'variables';
}

export function namingOf(values: readonly Column[], keys: KeyColumns, sample: Sample, source: Origin): Naming {
  const titles = titleStations(sample, values);
  const role = values[0].role === 'times' ? 'times' : roleOf(values, keys, sample, source, titles !== undefined);
  if (source.variable && (keys.variable || role === 'variables')) {
    throw new InputError(
      `It names its own variables, so ${quote(`${source.variable}=`)} does not apply. Choose among them with --variables.`,
    );
  }
  const needsStation = keys.stations.length === 0 && role !== 'stations';
  const needsVariable = !keys.variable && !source.variable && role !== 'variables';
  if (needsStation && !titles && source.name === undefined && !source.settings.splitNames?.includes('<station>')) {
    throw new InputError('The station is missing. If it goes by another name, set --station-column.');
  }
  const remarks = [
    needsStation && titles && 'The station is named in the title rows.',
    needsStation &&
      !titles &&
      "The station is the file's name (see --name-pattern, --station-column and --columns stations).",
    needsVariable && source.name && "The variable is the file's name (see VARIABLE=FILE and --columns variables).",
  ];
  // Each name in a title row holds for the columns up to the next.
  const titleOf = ({ index }: Column) => titles?.slice(0, index + 1).findLast(Boolean) ?? titles?.find(Boolean);
  return {
    role,
    remarks: remarks.filter((remark) => typeof remark === 'string'),
    stationOf: (column) =>
      role === 'stations' ? column.shortName : needsStation ? (titleOf(column) ?? source.name ?? '') : '',
    variableOf: (column) =>
      role === 'variables' || (role === 'value' && holdsText(column) && values.length > 1)
        ? withoutSerials(column.shortName)
        : keys.variable
          ? ''
          : (source.variable ?? source.name ?? 'value'),
  };
}

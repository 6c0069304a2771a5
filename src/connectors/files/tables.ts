import { InputError } from '../../errors.js';
import { assign, type Column, columnByKey, freeColumns, namedColumns, namesOf } from '../../readings/layout/column.js';
import { holdsText } from '../../readings/layout/key-columns.js';
import { isSelected } from '../../readings/layout/layout.js';
import { isAggregate, roleByName, STATION_NAMES } from '../../readings/layout/vocabulary.js';
import { quote, quoteAll } from '../../readings/quote.js';
import { completeSettings, type InputSettings } from '../../readings/settings.js';
import { isDate } from '../../readings/values/calendar.js';
import { TimeReader } from '../../readings/values/times.js';
import type { InputHooks } from './decode.js';
import { resolveFiles } from './resolve.js';
import { SmallTable } from './small-table.js';
import { labelAt } from './station-tables.js';

export { type Coordinates, readCoordinates, readLabels } from './station-tables.js';

export interface CurveView {
  readonly variable: string;
  /** Ascending. Times are in epoch milliseconds; features are numbered from 0. */
  readonly grid: Float64Array;
  /** False where the headings name features, which have no order. */
  readonly ordered: boolean;
  /** One per grid point, with a value per id; NaN where missing. */
  readonly rows: Float64Array[];
}

export interface CurveTables {
  /** In the order first seen. */
  readonly ids: string[];
  readonly labels?: (string | undefined)[];
  readonly views: CurveView[];
}

/** The places on an axis that headings stand for: numbers, times, times of day, or one word with a number, as in `t7`. */
function positionsOf(table: SmallTable, names: readonly string[], settings: InputSettings): number[] | undefined {
  if (names.every(isDate)) {
    const reader = new TimeReader(settings, { dateOrder: settings.dateOrder });
    reader.learn(names);
    return names.map((name) => {
      const timeMs = table.located(table.header, () => reader.read(name));
      if (Number.isNaN(timeMs)) throw table.refusal(table.header, reader.cause);
      return timeMs;
    });
  }
  if (names.every((name) => /^\d\d?(?::\d\d){1,2}$/.test(name))) {
    return names.map((name) => name.split(':').reduce((sum, part, i) => sum + (Number(part) * 3_600_000) / 60 ** i, 0));
  }
  const numbers = names.map((name) => Number(name.replace(',', '.').replace('\u2212', '-')));
  if (numbers.every(Number.isFinite)) return numbers;
  // Numbered features such as x1 or p07 have no order, so the word must speak of time.
  const steps = names.map((name) => /^(?:t|time|h|hour|d|day|week|month|step)[ _]?(\d+(?:\.\d+)?)$/i.exec(name)?.[1]);
  return steps.every(Boolean) ? steps.map(Number) : undefined;
}

/** The columns that hold the curve, in the order of their grid. */
function gridOf(table: SmallTable, settings: InputSettings) {
  const free = freeColumns(table.columns);
  const isPosition = ({ name }: Column) => /^[-+\u2212]?[.,]?\d[\d.,:e+-]*$/i.test(name) || isDate(name);
  const isCurve = free.filter(isPosition).length > free.length / 2;
  const isValue = (column: Column) =>
    isCurve ? isPosition(column) : !holdsText(column) && roleByName(column.name) !== 'coordinate' && column.name !== '';
  const columns = settings.valueColumn
    ? namedColumns(table.columns, settings.valueColumn, '--value-column')
    : free.filter(isValue);
  if (columns.length === 0)
    throw table.refusal(
      table.header,
      `There are no numbers under ${namesOf(table.columns)}. A curve table is id,[label,]t1,t2,...`,
    );
  const unused = free.filter((column) => !columns.includes(column));
  if (unused.length > 0) table.notice(`Left out: ${namesOf(unused)}. To choose the columns, set --value-column.`);

  const positions = positionsOf(
    table,
    columns.map(({ name }) => name),
    settings,
  );
  if (!positions) return { columns, ordered: false, grid: Float64Array.from(columns.keys()) };
  const order = [...columns.keys()].sort((a, b) => positions[a] - positions[b]);
  const repeated = order.find((i, rank) => positions[i] === positions[order[rank - 1]]);
  if (repeated !== undefined)
    throw table.refusal(table.header, `The heading ${quote(columns[repeated].name)} comes twice. Keep one.`);
  return { columns: order.map((i) => columns[i]), ordered: true, grid: Float64Array.from(order, (i) => positions[i]) };
}

function idColumnOf(table: SmallTable, settings: InputSettings): Column {
  const [given] = namedColumns(table.columns, settings.stationColumn ?? [], '--station-column');
  const [first] = freeColumns(table.columns);
  const isId = first && (first.name === '' || holdsText(first) || roleByName(first.name) === 'identifier');
  const id = given ?? columnByKey(table.columns, ['id', ...STATION_NAMES, 'name']) ?? (isId ? first : undefined);
  if (id) return assign([id], 'station')[0];
  throw table.refusal(
    table.header,
    `There is no id among ${namesOf(table.columns)}. Add a column id, or name it with --station-column.`,
  );
}

/** The curves of one table by id, with its labels added to `labels`. */
function curvesOf(table: SmallTable, settings: InputSettings, labels: Map<string, string>) {
  const [label] = assign([columnByKey(table.columns, ['label', 'class'])], 'label');
  const idColumn = idColumnOf(table, settings);
  const { columns, ...axis } = gridOf(table, settings);
  const numberAt = table.numbersIn(columns);
  const curves = new Map<string, Float64Array>();
  for (const row of table.rows) {
    const id = table.nameAt(row, idColumn, 'id');
    if (id === undefined) continue;
    if (isAggregate(id) && row === table.rows.at(-1)) {
      table.notice(`The last row, ${quote(id)}, is left out.`);
      continue;
    }
    if (curves.has(id))
      throw table.refusal(
        row,
        `The id ${quote(id)} comes twice. A curve table has one row per id; for readings, use run.`,
      );
    curves.set(
      id,
      Float64Array.from(columns, (column) => numberAt(row, column)),
    );
    const text = label && labelAt(table, row, label);
    if (text === undefined) continue;
    if ((labels.get(id) ?? text) !== text)
      throw table.refusal(row, `The id ${quote(id)} has another label in an earlier file. Make them agree.`);
    labels.set(id, text);
  }
  if (![...curves.values()].some((curve) => curve.some(Number.isFinite)))
    throw table.refusal(table.header, 'No usable row follows the header.');
  return { ...axis, curves };
}

/** Reads tables of `id,[label,]t1,t2,...`, one file per view, and joins them on the id. */
export async function readCurveTables(
  inputs: readonly string[],
  given: Partial<InputSettings> = {},
  hooks: Partial<InputHooks> = {},
): Promise<CurveTables> {
  const settings = completeSettings(given);
  const labels = new Map<string, string>();
  const tables: (ReturnType<typeof curvesOf> & { variable: string })[] = [];
  for (const file of await resolveFiles(inputs, settings)) {
    const variable = file.variable ?? file.name ?? 'value';
    if (!isSelected(variable, settings)) continue;
    if (tables.some((table) => table.variable === variable)) {
      throw new InputError(`Two files are named ${quote(variable)}. Name their variables, as in VARIABLE=FILE.`);
    }
    tables.push({ variable, ...curvesOf(await SmallTable.read(file, settings, hooks), settings, labels) });
  }
  if (tables.length === 0)
    throw new InputError(`No file is named ${quoteAll(settings.variables ?? [])}. Check --variables.`);

  const ids = [...new Set(tables.flatMap(({ curves }) => [...curves.keys()]))];
  const views = tables.map(({ curves, ...view }) => {
    if (curves.size < ids.length)
      hooks.onNotice?.(`${quote(view.variable)} has a row for ${curves.size} of the ${ids.length} ids.`);
    const byId = ids.map((id) => curves.get(id));
    return {
      ...view,
      rows: Array.from(view.grid, (_, point) => Float64Array.from(byId, (curve) => curve?.[point] ?? Number.NaN)),
    };
  });
  return { ids, views, ...(labels.size > 0 && { labels: ids.map((id) => labels.get(id)) }) };
}

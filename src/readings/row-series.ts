import { DEFAULT_NETWORK, type Series } from './batch.js';
import type { Cells } from './cells.js';
import { KeyTable } from './key-table.js';
import { isSelected, type Layout, type ValueColumn } from './layout/layout.js';
import { faultOfName, plainName } from './names.js';
import type { Source } from './source.js';
import { splitterOf } from './split-names.js';
import { unitIn } from './values/units.js';

export const UNKNOWN = -1;
export const NOT_SELECTED = -2;
export const BADLY_NAMED = -3;
/** Rows that give no series also take room, so the catalog's own limit is not enough. */
const MOST_SLOTS = 2 ** 22;

/** Finds the series of each value of a row, and makes strings of its names only the first time. */
export class RowSeries {
  /** Why the last look-up gave `BADLY_NAMED`. */
  cause = '';
  readonly keyColumns: readonly number[];
  private keys: KeyTable;
  private catalog: readonly Series[];
  /** Keys x value columns: the place in the catalog. */
  private slots = new Int32Array(0);
  private readonly withUnits = new Map<number, { unit: string; index: number }>();
  private firstSlot = 0;
  private readonly split: ((series: Series) => Series) | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly source: Source,
  ) {
    const units = new Set(layout.values.map(({ unitColumn }) => unitColumn));
    this.keyColumns = [...layout.stations, layout.variable, layout.network, ...units].filter(
      (column) => column !== undefined,
    );
    this.keys = new KeyTable(this.keyColumns);
    this.catalog = source.builder.catalog;
    const { splitNames = 'none' } = source.settings;
    this.split = splitNames === 'none' ? undefined : splitterOf(splitNames, layout);
  }

  startRow(cells: Cells): void {
    if (this.catalog !== this.source.builder.catalog || this.firstSlot > MOST_SLOTS) this.forget();
    const width = this.layout.values.length;
    this.firstSlot = this.keys.numberOf(cells) * width;
    if (this.firstSlot + width > this.slots.length) {
      const grown = new Int32Array(2 * (this.firstSlot + width)).fill(UNKNOWN);
      grown.set(this.slots);
      this.slots = grown;
    }
  }

  /** The series of the row's `value`th value column, or a negative code. */
  indexOf(cells: Cells, value: number): number {
    const known = this.slots[this.firstSlot + value];
    if (known !== UNKNOWN) return known;
    const index = this.register(this.namesOf(cells, this.layout.values[value]));
    if (index !== BADLY_NAMED) this.slots[this.firstSlot + value] = index;
    return index;
  }

  /** The same as far as it is known, else `UNKNOWN`. */
  knownIndexOf(value: number): number {
    return this.slots[this.firstSlot + value];
  }

  /** The same for a value whose cell states its own unit. */
  indexWith(unit: string, cells: Cells, value: number): number {
    const slot = this.firstSlot + value;
    const known = this.withUnits.get(slot);
    if (known?.unit === unit) return known.index;
    const index = this.register({ ...this.namesOf(cells, this.layout.values[value]), unit });
    if (index !== BADLY_NAMED) this.withUnits.set(slot, { unit, index });
    return index;
  }

  namesOf(cells: Cells, value: ValueColumn): Series {
    const { stations, variable, network } = this.layout;
    const parts = stations.map((column) => cells.text(column));
    const station = stations.length === 0 ? value.station : parts.some(Boolean) ? parts.join('-') : '';
    const stem = variable === undefined ? undefined : cells.text(variable);
    const ownNetwork = network === undefined ? '' : plainName(cells.text(network));
    const series = {
      network: ownNetwork || (this.source.settings.network ?? DEFAULT_NETWORK),
      station: plainName(station),
      variable: plainName(stem && value.variable ? `${stem}.${value.variable}` : (stem ?? value.variable)),
      unit: value.unitColumn === undefined ? value.unit : unitIn(cells.text(value.unitColumn)),
    };
    return this.split?.(series) ?? series;
  }

  private register({ network, station, variable, unit }: Series): number {
    const { settings, builder } = this.source;
    if (variable !== '' && !isSelected(variable, settings)) return NOT_SELECTED;
    const fault =
      faultOfName(station, 'station', settings.maxNameLength) ??
      faultOfName(variable, 'variable', settings.maxNameLength) ??
      faultOfName(network, 'network', settings.maxNameLength);
    if (fault === undefined) return builder.indexOf(network, station, variable, unit);
    this.cause = fault;
    return BADLY_NAMED;
  }

  private forget(): void {
    this.catalog = this.source.builder.catalog;
    this.keys = new KeyTable(this.keyColumns);
    this.slots = new Int32Array(0);
    this.withUnits.clear();
  }
}

import type { ReadingBatch, Series } from './batch.js';

/** Above the series of the largest networks (100,000 stations with 6 variables), so that only churn reaches it. */
const CATALOG_LIMIT = 2 ** 20;

/** Collects readings in columns, and names each series once. */
export class BatchBuilder {
  catalog: Series[] = [];
  length = 0;
  private indexByKey = new Map<string, number>();
  private series = new Uint32Array(1024);
  private timesMs = new Float64Array(1024);
  private values = new Float64Array(1024);

  /**
   * A catalog that has passed `catalogLimit` is replaced by an empty one after the next batch. With `lendsBatches`, a
   * batch is no copy, and holds only until the next reading is added.
   */
  constructor(
    private readonly catalogLimit = CATALOG_LIMIT,
    private readonly lendsBatches = false,
  ) {}

  /** The place of a series in the current catalog. */
  indexOf(network: string, station: string, variable: string, unit?: string): number {
    const key = `${network.length},${station.length},${variable.length},${network}${station}${variable}${unit ?? ''}`;
    let index = this.indexByKey.get(key);
    if (index === undefined) {
      index = this.catalog.push(unit ? { network, station, variable, unit } : { network, station, variable }) - 1;
      this.indexByKey.set(key, index);
    }
    return index;
  }

  add(series: number, timeMs: number, value: number): void {
    if (this.length === this.series.length) this.grow();
    this.series[this.length] = series;
    this.timesMs[this.length] = timeMs;
    this.values[this.length++] = value;
  }

  /** The columns, for a caller that adds up to `count` readings itself and then sets `length`. */
  withRoom(count: number): Omit<ReadingBatch, 'catalog'> {
    while (this.length + count > this.series.length) this.grow();
    return { series: this.series, timesMs: this.timesMs, values: this.values };
  }

  take(): ReadingBatch {
    const { catalog, length } = this;
    this.length = 0;
    if (catalog.length > this.catalogLimit) {
      this.catalog = [];
      this.indexByKey = new Map();
    }
    const cut = this.lendsBatches ? 'subarray' : 'slice';
    const { series, timesMs, values } = this;
    return {
      catalog,
      series: series[cut](0, length),
      timesMs: timesMs[cut](0, length),
      values: values[cut](0, length),
    };
  }

  private grow(): void {
    const { series, timesMs, values } = this;
    const { length } = series;
    this.series = new Uint32Array(2 * length);
    this.timesMs = new Float64Array(2 * length);
    this.values = new Float64Array(2 * length);
    this.series.set(series);
    this.timesMs.set(timesMs);
    this.values.set(values);
  }
}

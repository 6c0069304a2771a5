import type { BatchBuilder } from '../builder.js';
import type { Steady } from '../formats/format.js';
import type { StreamDecoder } from '../formats/stream.js';
import { NOT_SELECTED, UNKNOWN } from '../row-series.js';
import { formOf, holeEnd, isBareAt, type RowForm } from './form.js';
import type { Scanner } from './scanner.js';
import { AS_ABOVE, ODD, type Segment } from './segment.js';

/** The decoder has not read a row of this skeleton. After that, a series is `UNKNOWN` until it has had a value. */
const UNCHECKED = -(2 ** 30);

/**
 * Takes scanned rows past a decoder, with the readings that it would have made. The decoder itself reads every odd row
 * and the first of each skeleton, in their turn, so all rules, notices and line numbers stay its own.
 */
export class Echo {
  /** By scanner, skeletons x values: the series. */
  private readonly series: Int32Array[] = [];
  private readonly revision: number;
  /** Of the row above, if its text alone settles it. */
  private timeMs = Number.NaN;

  private constructor(
    readonly form: RowForm,
    private readonly steady: Steady,
    private readonly decoder: StreamDecoder,
    private readonly builder: BatchBuilder,
    private readonly checker: Scanner,
  ) {
    this.revision = steady.rows.revision;
  }

  /** For rows like the one that was decoded last, if they can have echoes. The builder must keep its catalog. */
  static of(decoder: StreamDecoder, builder: BatchBuilder, checker: () => Scanner): Echo | undefined {
    const steady = decoder.steady();
    const form = steady && formOf(steady);
    return form && new Echo(form, steady, decoder, builder, checker());
  }

  /** Decodes the `rows` that scanner number `scanner` has found, and the rest. Returns whether that was of use. */
  decode(segment: Segment, length: number, rows: number, scanner: number): boolean {
    const { decoder } = this;
    const { bytes, starts } = segment;
    let missed = 0;
    let row = 0;
    // What is left of a row may need the lines below it, as a header does.
    while (row < rows && !decoder.hasRest) {
      if (this.holds) row = this.addEchoes(segment, row, rows, scanner);
      if (row < rows && !this.decodeRow(segment, row++, scanner) && ++missed > rows / 4 + 16) break;
    }
    if (starts[row] < length) decoder.write(bytes.subarray(starts[row], length));
    return row > rows / 2 && missed <= rows / 4 + 16;
  }

  private get holds(): boolean {
    return this.steady.holds() && this.steady.rows.revision === this.revision;
  }

  /** Returns the first row that needs the decoder. */
  private addEchoes({ keys, timesMs, values }: Segment, first: number, rows: number, scanner: number): number {
    const known = this.series[scanner];
    if (!known) return first;
    const width = this.form.valueColumns.length;
    const into = this.builder.withRoom(width * (rows - first));
    const { series: intoSeries, timesMs: intoTimesMs, values: intoValues } = into;
    let length = this.builder.length;
    let aboveMs = this.timeMs;
    let row = first;
    for (; row < rows; row++) {
      const slot = keys[row] * width;
      const timeMs = timesMs[row] === AS_ABOVE ? aboveMs : timesMs[row];
      if (slot < 0 || slot >= known.length || Number.isNaN(timeMs)) break;
      let end = length;
      let i = 0;
      for (; i < width; i++) {
        const series = known[slot + i];
        const value = values[row * width + i];
        if (series < 0 || Number.isNaN(value)) {
          if (series === NOT_SELECTED || (series !== UNCHECKED && Number.isNaN(value))) continue;
          break;
        }
        intoSeries[end] = series;
        intoTimesMs[end] = timeMs;
        intoValues[end++] = value;
      }
      if (i < width) break;
      length = end;
      aboveMs = timeMs;
    }
    this.builder.length = length;
    this.timeMs = aboveMs;
    this.decoder.passOver(row - first);
    return row;
  }

  /** Gives a row to the decoder. Returns whether rows after it will gain from that. */
  private decodeRow({ bytes, starts, keys }: Segment, row: number, scanner: number): boolean {
    const { rows, cells } = this.steady;
    const line = bytes.subarray(starts[row], starts[row + 1]);
    const [before, held] = [rows.decoded, this.holds];
    this.decoder.write(line);
    this.timeMs = Number.NaN;
    if (keys[row] === ODD || !held || rows.decoded !== before + 1 || rows.cells !== cells) return false;
    if (!this.holds || !line.equals(cells.bytes) || !this.hasHolesOfForm()) return false;
    this.timeMs = rows.settledTimeMs;
    const width = this.form.valueColumns.length;
    const known = this.seriesFor(scanner, (keys[row] + 1) * width);
    let isNew = false;
    for (let i = 0, slot = keys[row] * width; i < width; i++, slot++) {
      if (known[slot] !== UNCHECKED && known[slot] !== UNKNOWN) continue;
      const series = rows.seriesAt(this.form.valueColumns[i]);
      isNew ||= series !== known[slot];
      known[slot] = series;
    }
    return isNew;
  }

  /** Whether the decoder found the cells of its last row just where a scanner finds the holes. */
  private hasHolesOfForm(): boolean {
    const { cells, separator } = this.steady;
    return this.checker.findsHoles(this.form, cells.bytes, (hole, start, end) => {
      const { column, isBare } = this.form.holes[hole];
      return (
        cells.starts[column] === start &&
        holeEnd(cells, column, isBare) === end &&
        isBareAt(cells, column, separator) === isBare
      );
    });
  }

  private seriesFor(scanner: number, length: number): Int32Array {
    const known = this.series[scanner] ?? new Int32Array(0);
    if (length <= known.length) return known;
    this.series[scanner] = new Int32Array(2 * length).fill(UNCHECKED);
    this.series[scanner].set(known);
    return this.series[scanner];
  }
}

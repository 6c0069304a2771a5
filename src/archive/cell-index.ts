import { type Dense, rowOf, tabulate } from '../math/dense.js';
import { codeDistance, distanceTables } from '../methods/retrieval/codes.js';
import type { Hash } from '../methods/retrieval/retrieval.js';
import { type Block, countRows } from './block.js';
import { allCentres, type Cells, scaleToUnit } from './cells.js';
import type { Coding } from './coder.js';
import { type Nearest, ownRow, type Target } from './nearest.js';
import { Shortlist } from './shortlist.js';
import { itemsOf } from './spread.js';

/** Cells whose codes of the query are computed in one product. */
const CELLS_AT_ONCE = 48;

/** The codes of some blocks in the order of their cells, so that a query reads only those near it. */
export class CellIndex {
  readonly #blocks: readonly Block[];
  /** Per block; infinite once it has left the archive. */
  readonly #endsMs: Float64Array;
  readonly #centres: Dense;
  /** Cell c holds the entries from `starts[c]` up to `starts[c + 1]` of the four arrays below. */
  readonly #starts: Uint32Array;
  readonly #bits: Uint8Array;
  readonly #radii: Float32Array;
  readonly #blockNumbers: Uint32Array;
  readonly #rows: Uint32Array;
  /** Blocks that came after the index was built. They are scanned. */
  #recent: readonly Block[] = [];

  constructor(
    blocks: readonly Block[],
    readonly coding: Coding,
    cells: Cells,
    private readonly hash: Hash,
  ) {
    const size = countRows(blocks);
    const all = blocks.map((block) => ({ cells: [], radii: [], bits: [], ...coding.codes.get(block) }));
    const bytes = all[0].bits.length / blocks[0].stations.length;
    this.#blocks = blocks;
    this.#endsMs = Float64Array.from(blocks, ({ endMs }) => endMs);
    this.#centres = allCentres(cells);
    this.#starts = new Uint32Array(this.#centres.rows + 1);
    for (const codes of all) for (const cell of codes.cells) this.#starts[cell + 1]++;
    for (let cell = 0; cell < this.#centres.rows; cell++) this.#starts[cell + 1] += this.#starts[cell];

    this.#bits = new Uint8Array(size * bytes);
    this.#radii = new Float32Array(size);
    this.#blockNumbers = new Uint32Array(size);
    this.#rows = new Uint32Array(size);
    const next = this.#starts.slice();
    for (const [number, codes] of all.entries()) {
      for (let row = 0; row < codes.cells.length; row++) {
        const entry = next[codes.cells[row]]++;
        for (let i = 0; i < bytes; i++) this.#bits[entry * bytes + i] = codes.bits[row * bytes + i];
        this.#radii[entry] = codes.radii[row];
        this.#blockNumbers[entry] = number;
        this.#rows[entry] = row;
      }
    }
  }

  /** Follows the archive to `blocks`. False if so many are new that the index should be built again. */
  follow(blocks: readonly Block[]): boolean {
    const unseen = new Set(blocks);
    for (const [number, block] of this.#blocks.entries()) if (!unseen.delete(block)) this.#endsMs[number] = Infinity;
    this.#recent = [...unseen];
    return countRows(this.#recent) <= this.#rows.length / 50;
  }

  /** Compares about `probe` codes, from the nearest cells, and offers the best `length` of them to `nearest`. */
  search(nearest: Nearest, probe: number, length: number): void {
    const { target } = nearest;
    const shortlist = new Shortlist(length);
    const { order, offsetsFrom } = this.#rankCells(target);
    let compared = 0;
    for (let first = 0; first < order.length && compared < probe; first += CELLS_AT_ONCE) {
      const cells = order.subarray(first, first + CELLS_AT_ONCE);
      const directions = offsetsFrom(cells);
      const radii = scaleToUnit(directions);
      const projections = this.hash.project(this.coding.coder.model, directions);
      const tables = new Float64Array(32 * projections.columns);
      for (let i = 0; i < cells.length && compared < probe; i++) {
        compared += this.#compare(cells[i], rowOf(projections, i), radii[i], tables, target, shortlist);
      }
    }
    for (const entry of shortlist.entries()) nearest.offer(this.#blocks[this.#blockNumbers[entry]], this.#rows[entry]);
    for (const block of this.#recent) nearest.scan(block);
  }

  /** The cells by distance from the query, and its offsets from their centres. Variables that it lacks add nothing. */
  #rankCells({ curves }: Target) {
    const { spreads } = this.coding.coder;
    const { rows, columns, data } = this.#centres;
    const query = itemsOf([curves], spreads).data;
    const isKnown = [...spreads.keys()].map((variable) => (curves.has(variable) ? 1 : 0));
    const mask = query.map((_, c) => isKnown[Math.floor((c * spreads.size) / columns)]);
    const squares = new Float64Array(rows);
    for (let cell = 0; cell < rows; cell++) {
      let sum = 0;
      for (let c = 0; c < columns; c++) {
        const offset = mask[c] * (query[c] - data[cell * columns + c]);
        sum += offset * offset;
      }
      squares[cell] = sum;
    }
    return {
      order: new Uint16Array(rows).map((_, cell) => cell).sort((a, b) => squares[a] - squares[b]),
      offsetsFrom: (cells: Uint16Array) =>
        tabulate(cells.length, columns, (i, c) => mask[c] * (query[c] - data[cells[i] * columns + c])),
    };
  }

  /**
   * Estimates squared distances within a cell by the law of cosines, and returns how many. The cosine comes from the
   * bits that differ, each weighed by how far the query is from flipping it: 1 for none, -1 for all.
   */
  #compare(
    cell: number,
    projection: Float64Array,
    radius: number,
    tables: Float64Array,
    target: Target,
    shortlist: Shortlist,
  ): number {
    const total = projection.reduce((sum, value) => sum + Math.abs(value), 0) || 1;
    const weights = projection.map((value) => (4 * radius * Math.abs(value)) / total);
    distanceTables(projection, weights, tables);
    const [bits, radii, blockNumbers, endsMs] = [this.#bits, this.#radii, this.#blockNumbers, this.#endsMs];
    const latestEndMs = Math.min(target.latestEndMs, Number.MAX_VALUE);
    let compared = 0;
    for (let entry = this.#starts[cell], end = this.#starts[cell + 1]; entry < end; entry++) {
      if (endsMs[blockNumbers[entry]] > latestEndMs) continue;
      const gap = radii[entry] - radius;
      const estimate = gap * gap + radii[entry] * codeDistance(tables, bits, entry);
      if (estimate < shortlist.bound) {
        if (ownRow(target, this.#blocks[blockNumbers[entry]]) === this.#rows[entry]) continue;
        shortlist.add(entry, estimate);
      }
      compared++;
    }
    return compared;
  }
}

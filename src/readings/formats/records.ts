import { InputError } from '../../errors.js';
import { Ambiguity } from '../ambiguity.js';
import { Cells } from '../cells.js';
import type { Nesting, Sample } from '../layout/column.js';
import { type Layout, layoutOf } from '../layout/layout.js';
import { RowDecoder } from '../rows.js';
import type { Source } from '../source.js';

/** A record's fields, by path, as text. */
export interface Fields {
  readonly names: string[];
  readonly texts: string[];
  readonly nesting?: Nesting;
}

const MOST_SHAPES = 1000;

function sampleOf({ names, texts, nesting }: Fields): Sample {
  return { names, rows: [texts.map((text) => text.trim())], titles: [], isRecord: true, nesting };
}

/** Decodes records that name their own fields. Records with the same names share a layout. */
export class RecordDecoder {
  private readonly byShape = new Map<string, RowDecoder>();
  private readonly cells = new Cells();
  private last: { names: readonly string[]; decoder: RowDecoder } | undefined;
  private hasNamedStation = false;
  private hasNamedVariable = false;

  constructor(private readonly source: Source) {}

  /** Learns from a later record what a whole one holds, so that a damaged first record is known as such. */
  preview(fields: Fields): void {
    this.noteKeys(layoutOf(sampleOf(fields), { ...this.source, notice: () => {} }));
  }

  /** The decoder for records like this one, or the cause why there is none. */
  decoderOf(fields: Fields): RowDecoder | string {
    const { names } = fields;
    const { last } = this;
    if (last?.names.length === names.length && last.names.every((name, i) => name === names[i])) return last.decoder;
    const shape = JSON.stringify(names);
    try {
      const decoder = this.byShape.get(shape) ?? this.create(fields);
      if (this.byShape.size >= MOST_SHAPES) this.byShape.clear();
      this.byShape.set(shape, decoder);
      this.last = { names, decoder };
      return decoder;
    } catch (error) {
      if (error instanceof InputError && !(error instanceof Ambiguity)) return error.message;
      throw error;
    }
  }

  /** Returns the cause if some of the record was unusable. */
  decode(fields: Fields): string | undefined {
    const decoder = this.decoderOf(fields);
    return typeof decoder === 'string' ? decoder : decoder.decode(this.cells.load(fields.texts));
  }

  private create(fields: Fields): RowDecoder {
    // Among records that name their station, one that does not is damaged, and must not take the file's name.
    const source = this.hasNamedStation ? { ...this.source, name: undefined } : this.source;
    const notices: string[] = [];
    let notice = (message: string) => void notices.push(message);
    const decoder = new RowDecoder(sampleOf(fields), { ...source, notice: (message) => notice(message) });
    const { values } = decoder.layout;
    const { valueColumn, splitNames = 'none' } = source.settings;
    const isNameless =
      values.some((value) => value.variable === 'value') && !source.variable && !valueColumn && splitNames === 'none';
    if (isNameless && (this.hasNamedVariable || (this.source.name === undefined && !fields.nesting?.stations))) {
      throw new InputError('The variable is missing. If it goes by another name, set --variable-column.');
    }
    this.noteKeys(decoder.layout);
    notice = (message) => void source.notice(message);
    notices.forEach(notice);
    return decoder;
  }

  private noteKeys({ stations, variable }: Layout): void {
    this.hasNamedStation ||= stations.length > 0;
    this.hasNamedVariable ||= variable !== undefined;
  }
}

import type { CellFormat } from './cell-formats.js';
import { numberCell, textCell } from './container.js';

const [MOST_ROWS, MOST_COLUMNS] = [2 ** 20, 2 ** 14];

/** Takes the events of an XML document. Names come without their prefix. */
export interface XmlReader {
  open(name: string, attributes: Record<string, string>): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** Gathers what a cell says: its value or its runs of text, without formula or phonetic guide. */
class CellContent implements XmlReader {
  private content = '';
  private isOpen = false;
  private isPhonetic = false;

  open(name: string, _attributes: Record<string, string>): void {
    if (name === 'rPh') this.isPhonetic = true;
    this.isOpen = (name === 'v' || name === 't') && !this.isPhonetic;
  }

  close(name: string): void {
    if (name === 'rPh') this.isPhonetic = false;
    this.isOpen = false;
  }

  text(text: string): void {
    if (this.isOpen) this.content += text;
  }

  protected takeContent(): string {
    const { content } = this;
    this.content = '';
    return content;
  }
}

/** Characters that XML cannot hold are written as in `_x000D_`. */
const cellOfText = (text: string) =>
  textCell(text.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16))));

/** A workbook's table of texts, as cells of CSV. */
export class SharedTexts extends CellContent {
  readonly cells: string[] = [];

  override close(name: string): void {
    super.close(name);
    if (name === 'si') this.cells.push(cellOfText(this.takeContent()));
  }
}

/** The column of a reference such as `AB12`, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

/** Makes CSV of a sheet, with a line for every row. Sheets leave out empty cells, so rows are filled to the widest yet. */
export class SheetRows extends CellContent {
  private rows: string[][] = [];
  private cells: string[] = [];
  private cell: Record<string, string> = {};
  private column = -1;
  private row = 0;
  private width = 0;
  private piece = '';
  private length = 0;

  constructor(
    private readonly texts: readonly string[],
    private readonly formats: readonly CellFormat[],
    private readonly onLength: (length: number) => void,
  ) {
    super();
  }

  override open(name: string, attributes: Record<string, string>): void {
    super.open(name, attributes);
    if (name === 'c') {
      this.cell = attributes;
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
      if (!(this.column >= 0 && this.column < MOST_COLUMNS)) throw new Error('a cell lies outside the sheet');
    } else if (name === 'row') {
      const row = Number(attributes.r ?? 0);
      if (row > MOST_ROWS) throw new Error('a row lies outside the sheet');
      for (this.row++; this.row < row; this.row++) this.rows.push([]);
      this.column = -1;
    }
  }

  override close(name: string): void {
    super.close(name);
    if (name === 'c') {
      const content = this.takeContent();
      if (content !== '') this.cells[this.column] = this.cellOf(content);
    } else if (name === 'row') {
      this.width = Math.max(this.width, this.cells.length);
      if (this.cells.length > 0) this.cells.length = this.width;
      this.rows.push(this.cells);
      this.cells = [];
    }
  }

  /** The rows so far, in pieces of at least `pieceLength`; with `isLast`, all of them. */
  *take(pieceLength: number, isLast: boolean): Generator<Buffer> {
    for (const cells of this.rows.splice(0)) {
      this.piece += `${cells.join()}\n`;
      if (this.piece.length >= pieceLength) yield this.takePiece();
    }
    if (isLast) yield this.takePiece();
  }

  private takePiece(): Buffer {
    const bytes = Buffer.from(this.piece);
    this.piece = '';
    this.length += bytes.length;
    this.onLength(this.length);
    return bytes;
  }

  private cellOf(content: string): string {
    const { t: type = 'n', s: style = 0 } = this.cell;
    if (type === 'n') return (this.formats[+style] ?? numberCell)(Number(content));
    if (type === 'b') return String(content === '1' || content === 'true');
    if (type === 'e') return '#N/A';
    if (type !== 's') return cellOfText(content);
    if (this.texts[+content] === undefined) throw new Error('the text of a cell is missing');
    return this.texts[+content];
  }
}

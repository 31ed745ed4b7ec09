import { type Cell, quoted } from "../cells/rows.ts";
import { FileError } from "../file-error.ts";
import { checkBufferedCells } from "../limits.ts";
import { CellList } from "./cell-list.ts";

/** A table that is fully in memory. Its rows are built on demand. */
export interface BufferedTable {
  readonly titles: readonly string[];
  readonly length: number;
  cellsAt(index: number): Cell[];
  /** The row's key or pandas index value, which may be its date or its code. */
  labelAt(index: number): Cell;
}

/**
 * Buffers a table that is split over the members of one JSON object, until the object ends. pandas
 * writes either one member for each column, or the members `columns`, `index` and `data`.
 */
export class TableParts {
  readonly #lists = new Map<string, CellList>();
  /** The keys of the first column that has any. The others must have the same. */
  readonly #labels = new CellList();
  #labelColumn: string | undefined;
  /** The rows of `data` one after another, and where each ends. */
  readonly #cells = new CellList();
  readonly #rowEnds = new CellList();
  #size = 0;

  /** The titles in `columns`, once they have come. */
  get titles(): string[] | undefined {
    return this.#lists.get("columns")?.slice().map(String);
  }

  get index(): CellList | undefined {
    return this.#lists.get("index");
  }

  /** @param key Empty where the column is an array. */
  addValue(column: string, key: string, value: Cell): void {
    let list = this.#lists.get(column);
    if (!list) {
      list = new CellList();
      this.#lists.set(column, list);
    }
    if (key !== "") this.#addLabel(column, list.length, key);
    list.push(value);
    this.#count(1);
  }

  addRow(cells: readonly Cell[]): void {
    for (const cell of cells) this.#cells.push(cell);
    this.#rowEnds.push(this.#cells.length);
    this.#count(cells.length);
  }

  /** Returns the table, or undefined if the parts do not form one. */
  finish(): BufferedTable | undefined {
    if (this.#rowEnds.length > 0) return this.#tableOfRows();
    const [first, ...others] = this.#lists;
    if (!first || others.length === 0 || this.#lists.has("columns")) return undefined;
    const [firstTitle, { length }] = first;
    const [uneven] = others.find(([, list]) => list.length !== length) ?? [];
    if (uneven) {
      throw new FileError(
        `The JSON columns ${quoted(firstTitle)} and ${quoted(uneven)} differ in length.`,
      );
    }
    const lists = [...this.#lists.values()];
    return {
      titles: [...this.#lists.keys()],
      length,
      cellsAt: (index) => lists.map((list) => list.at(index)),
      labelAt: (index) => this.#labels.at(index),
    };
  }

  #tableOfRows(): BufferedTable {
    const endOf = (row: number): number => Number(this.#rowEnds.at(row));
    const rowAt = (row: number): Cell[] => this.#cells.slice(endOf(row - 1), endOf(row));
    const { titles } = this;
    const headerRows = titles ? 0 : 1;
    return {
      titles: titles ?? rowAt(0).map(String),
      length: this.#rowEnds.length - headerRows,
      cellsAt: (index) => rowAt(index + headerRows),
      labelAt: (index) => this.index?.at(index) ?? "",
    };
  }

  #addLabel(column: string, position: number, key: string): void {
    // Row numbers and times use less memory as numbers. A code keeps its leading zeros.
    const label = /^(0|[1-9]\d{0,14})$/.test(key) ? Number(key) : key;
    this.#labelColumn ??= column;
    if (column === this.#labelColumn) {
      this.#labels.push(label);
    } else if (this.#labels.at(position) !== label) {
      throw new FileError(
        `The JSON columns ${quoted(this.#labelColumn)} and ${quoted(column)} have different rows.`,
      );
    }
  }

  #count(cells: number): void {
    this.#size += cells;
    checkBufferedCells(this.#size);
  }
}

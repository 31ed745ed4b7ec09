import { type Cell, copyString } from "../cells/rows.ts";

const BLOCK_CELLS = 4096;
const MAX_INDEXED_TEXTS = 2 ** 20;

/**
 * A long list of cells at nine bytes each, outside the JavaScript heap. Each distinct text is kept
 * once.
 */
export class CellList {
  length = 0;
  /** The first cells are in a plain array, because most lists are short and need no block. */
  readonly #firstCells: Cell[] = [];
  /** A text is stored as its position in `#texts`. */
  readonly #blocks: { values: Float64Array; isText: Uint8Array }[] = [];
  readonly #texts: string[] = [];
  #positions: Map<string, number> | undefined;

  push(cell: Cell): void {
    const index = this.length;
    this.length++;
    if (index < BLOCK_CELLS) {
      this.#firstCells.push(copyString(cell));
      return;
    }
    const offsetInBlock = index % BLOCK_CELLS;
    let block = this.#blocks.at(-1);
    if (!block || offsetInBlock === 0) {
      block = { values: new Float64Array(BLOCK_CELLS), isText: new Uint8Array(BLOCK_CELLS) };
      this.#blocks.push(block);
    }
    block.values[offsetInBlock] = typeof cell === "number" ? cell : this.#positionOf(cell);
    block.isText[offsetInBlock] = Number(typeof cell === "string");
  }

  /** Returns an empty cell for an index beyond the end. */
  at(index: number): Cell {
    const block = this.#blocks[Math.floor(index / BLOCK_CELLS) - 1];
    if (!block || index >= this.length) return this.#firstCells[index] ?? "";
    const value = block.values[index % BLOCK_CELLS] as number;
    return block.isText[index % BLOCK_CELLS] ? (this.#texts[value] as string) : value;
  }

  slice(start = 0, end = this.length): Cell[] {
    return Array.from({ length: end - start }, (_, offset) => this.at(start + offset));
  }

  #positionOf(text: string): number {
    this.#positions ??= new Map();
    const known = this.#positions.get(text);
    if (known !== undefined) return known;
    const copy = copyString(text);
    // A Map is limited to 16 million entries. With so many distinct texts, repeats are unlikely.
    if (this.#positions.size < MAX_INDEXED_TEXTS) this.#positions.set(copy, this.#texts.length);
    this.#texts.push(copy);
    return this.#texts.length - 1;
  }
}

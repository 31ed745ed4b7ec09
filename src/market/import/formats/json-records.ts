import { looksLikeDate } from "../cells/days.ts";
import { type Cell, copyString } from "../cells/rows.ts";
import { type Field, isKnownTitle, meaningOf } from "../columns.ts";
import { type BufferedTable, TableParts } from "./json-columns.ts";
import type { JsonHandler } from "./json-scanner.ts";

/** A row of a table, from any depth of the document. */
export interface JsonRecord {
  readonly titles: readonly string[];
  readonly cells: readonly Cell[];
  /** Its key or index label, which may be its date or its code. */
  readonly label: Cell;
  /** The name of the array or object that it is in. */
  readonly group: string;
  /** The stock code that an enclosing or neighbouring object gives. */
  code?: Cell | undefined;
}

/** An object or array whose closing bracket has not been read yet. */
interface Container {
  readonly key: string;
  readonly isArray: boolean;
  readonly parent: Container | undefined;
  /** Whether it may be one column of a table, or the list of a table's titles or labels. */
  readonly isColumn: boolean;
  readonly keys: string[];
  readonly values: Cell[];
  code: Cell | undefined;
  /** The pieces of a table that is spread over this object's members, as pandas writes it. */
  parts: TableParts | undefined;
  /** The titles of the arrays inside it, where each array is a row. */
  titles: string[] | undefined;
  rowCount: number;
  /** Where its records start among those that wait for a code. */
  readonly firstWaiting: number;
  hasRecords: boolean;
}

const MAX_RECORD_VALUES = 1000;
/** More than the days of any stock's history. Beyond this, records are released without a code. */
const MAX_WAITING_RECORDS = 25_000;
const MAX_CACHED = 100_000;
const CODE_KEY = /^A?\d{4}[0-9A-Z]{2}(\.[A-Z]{1,3})?$/;
const MONTH = /^(199|20[0-3])\d(0[1-9]|1[0-2])$/;
/** Under these keys, APIs write a list of one item as a plain object. */
const LIST_KEY = /^item$|^output2$|OutBlock_?1$/;

/**
 * Finds the rows in a document: objects in a list or keyed by date, arrays after a list of titles,
 * or one member for each column. A table is buffered only if its rows are incomplete until its end.
 */
export class RecordFinder implements JsonHandler {
  #container: Container | undefined;
  #ready: Iterable<JsonRecord>[] = [];
  #batch: JsonRecord[] = [];
  /** Records without a code yet. An API response may give the code after the rows. */
  #waiting: JsonRecord[] = [];
  /**
   * What each key means as a column title: a field that we read, such as "close"; "other" for a
   * known title that we do not read; or "none" for an unknown one.
   */
  readonly #fields = new Map<string, Field | "other" | "none">();

  /** The records that were found since the last call. */
  *take(): Generator<JsonRecord> {
    const ready = [...this.#ready, this.#batch];
    this.#ready = [];
    this.#batch = [];
    for (const records of ready) yield* records;
  }

  open(key: string, isArray: boolean): void {
    const parent = this.#container;
    this.#container = {
      key,
      isArray,
      parent,
      isColumn: key === "columns" || (key !== "" && this.#fieldOf(key) !== "none"),
      keys: [],
      values: [],
      code: CODE_KEY.test(key) && !MONTH.test(key) ? key : undefined,
      parts: undefined,
      titles: key === "data" ? parent?.parts?.titles : undefined,
      rowCount: 0,
      firstWaiting: this.#waiting.length,
      hasRecords: false,
    };
  }

  value(key: string, value: Cell): void {
    const container = this.#container as Container;
    if (container.isColumn && container.parent && (container.isArray || /\d/.test(key))) {
      partsOf(container.parent).addValue(container.key, key, value);
    } else if (container.values.length < MAX_RECORD_VALUES) {
      container.keys.push(key);
      container.values.push(value);
      if (value !== "" && this.#fieldOf(key) === "code" && !isStatus(key, value)) {
        container.code ??= value;
      }
    }
  }

  close(): void {
    const container = this.#container as Container;
    const { parent } = container;
    this.#container = parent;
    const table = container.hasRecords ? undefined : container.parts?.finish();
    if (table) {
      this.#addTable(container, table);
    } else if (container.hasRecords) {
      this.#releaseWithCode(container);
    } else if (this.#isRecord(container)) {
      this.#addRecord(parent, container.keys, container.values, container.key);
    } else if (parent?.isArray && container.isArray) {
      this.#addArray(parent, container.values);
    }
    // KIS and LS Securities name the stock in an object beside the rows.
    else if (parent && !parent.isArray && !CODE_KEY.test(container.key)) {
      parent.code ??= container.code;
    }
    if (parent && container.hasRecords) parent.hasRecords = true;
    if (!parent) this.#flush(0, undefined);
  }

  #isRecord({ key, keys, isArray, parent }: Container): boolean {
    if (isArray) return false;
    const has = (field: Field): boolean => keys.some((title) => this.#fieldOf(title) === field);
    if (!parent) return has("close") || has("code");
    const isListItem =
      parent.isArray || LIST_KEY.test(key) || /^[\d(]/.test(key) || CODE_KEY.test(key);
    return isListItem && keys.some((title) => this.#fieldOf(title) !== "none");
  }

  #addRecord(
    parent: Container | undefined,
    titles: readonly string[],
    cells: readonly Cell[],
    label: Cell,
  ): void {
    const group = !parent || CODE_KEY.test(parent.key) ? "" : parent.key;
    // A list's key may be its date.
    const isDayList = label === "" && /^\d/.test(group) && looksLikeDate(group);
    const record = {
      titles,
      cells,
      label: isDayList ? group : label,
      group,
      code: enclosingCode(parent),
    };
    if (parent) parent.hasRecords = true;
    const hasCode =
      record.code !== undefined || titles.some((title) => this.#fieldOf(title) === "code");
    if (hasCode && this.#waiting.length === 0) {
      this.#batch.push(record);
    } else {
      this.#waiting.push(record);
    }
    if (this.#waiting.length > MAX_WAITING_RECORDS) this.#flush(0, undefined);
  }

  /** An array in an array is a row, a row of titles, or one title of several levels. */
  #addArray(list: Container, cells: Cell[]): void {
    const { key, parent, titles } = list;
    const index = parent?.parts?.index;
    const hasDates = (): boolean =>
      Boolean(index || titles?.some((title) => this.#fieldOf(title) === "date"));
    if (parent && (key === "columns" || key === "index")) {
      partsOf(parent).addValue(key, "", `('${cells.join("', '")}')`);
    }
    // The titles or the labels may come later.
    else if (parent && key === "data" && !(titles && hasDates())) {
      partsOf(parent).addRow(cells);
    } else if (!titles) {
      list.titles = cells.map(String);
    } else {
      this.#addRecord(list, titles, cells, index?.at(list.rowCount) ?? "");
      list.rowCount++;
    }
  }

  #releaseWithCode(container: Container): void {
    if (container.code !== undefined) this.#flush(container.firstWaiting, container.code);
  }

  /** Releases all waiting records, and sets `code` on those from index `first`. */
  #flush(first: number, code: Cell | undefined): void {
    this.#waiting.forEach((record, index) => {
      if (index >= first) record.code ??= code;
      this.#batch.push(record);
    });
    this.#waiting = [];
  }

  #addTable(container: Container, table: BufferedTable): void {
    this.#flush(0, undefined);
    this.#ready.push(this.#batch, recordsOf(table, enclosingCode(container)));
    this.#batch = [];
    container.hasRecords = true;
  }

  #fieldOf(key: string): Field | "other" | "none" {
    let field = this.#fields.get(key);
    if (field) return field;
    if (/^[\d\s:.TZ+-]*$/.test(key)) return "none";
    field = meaningOf(key)?.field ?? (isKnownTitle(key) ? "other" : "none");
    if (this.#fields.size < MAX_CACHED) this.#fields.set(copyString(key), field);
    return field;
  }
}

function enclosingCode(container: Container | undefined): Cell | undefined {
  return container && (container.code ?? enclosingCode(container.parent));
}

function partsOf(container: Container): TableParts {
  container.parts ??= new TableParts();
  return container.parts;
}

function* recordsOf(
  { titles, length, cellsAt, labelAt }: BufferedTable,
  code: Cell | undefined,
): Generator<JsonRecord> {
  for (let index = 0; index < length; index++) {
    yield { titles, cells: cellsAt(index), label: labelAt(index), group: "", code };
  }
}

/** A response's `"code": 200` is its status, and not the stock 000200. */
function isStatus(key: string, value: Cell): boolean {
  return (
    /^code$/i.test(key) &&
    !(typeof value === "string" && CODE_KEY.test(value) && /[1-9]/.test(value))
  );
}

import { FileError } from "../file-error.ts";
import { checkSize, LIMITS } from "../limits.ts";
import { inBatches, type Row, type Table, textOf } from "./table.ts";

const TAG_OR_TEXT = /<(\/?)([^\s<>/]*)([^<>]*)>|[^<]+/g;
const ENTITIES: Readonly<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
  nbsp: " ",
  minus: "-",
};
const MAX_COLUMN_SPAN = 100;

/** The tables of a web page, which is what many sites' "Excel" buttons save. */
export async function htmlTables(pieces: AsyncIterable<string>): Promise<Table[]> {
  let html = "";
  for await (const piece of pieces) {
    html += piece;
    checkSize("web page", html.length, LIMITS.workbookBytes);
  }
  return rowsByTable(html).map((rows, index, all) => ({
    name: all.length > 1 ? `table ${index + 1}` : undefined,
    delimited: false,
    batches: inBatches(rows, () => {}),
  }));
}

function rowsByTable(html: string): Row[][] {
  const tables: Row[][] = [];
  const open: Row[][] = [];
  let cells: string[] = [];
  let current = -1;
  const visible = html.replace(/<!--.*?(-->|$)|<(script|style)\b.*?(<\/\2>|$)/gis, "");
  for (const [token, closes, tagName, attributes = ""] of visible.matchAll(TAG_OR_TEXT)) {
    const tag = tagName?.toLowerCase();
    if (tag === undefined || tag === "img") {
      // Naver shows the direction of a change as a picture.
      const text = tag ? (/\balt=["']([^"']*)/i.exec(attributes)?.[1] ?? "") : token;
      if (current >= 0) cells[current] += unescaped(text);
    } else if (tag === "table") {
      current = -1;
      if (!closes) open.push([]);
      else tables.push(open.pop() ?? []);
    } else if (tag === "tr") {
      current = -1;
      cells = [];
      const rows = open.at(-1);
      if (!closes) rows?.push({ line: rows.length + 1, cells });
    } else if (tag === "td" || tag === "th") {
      current = closes ? -1 : cells.length;
      const span = Number(/\bcolspan=["']?([1-9]\d*)/i.exec(attributes)?.[1] ?? 1);
      if (!closes) cells.push(...Array<string>(Math.min(span, MAX_COLUMN_SPAN)).fill(""));
    }
  }
  if (open.length > 0) throw new FileError("The web page is cut off inside a table.");
  return tables.map((rows) => rows.filter((row) => row.cells.some(textOf)));
}

function unescaped(text: string): string {
  return text
    .replace(/\s+/g, " ")
    .replace(/&(?:#(\d{1,5}|x[\da-f]{1,4})|(\w+));/gi, (entity, point, name) =>
      point ? String.fromCodePoint(Number(`0${point}`)) : (ENTITIES[name] ?? entity),
    );
}

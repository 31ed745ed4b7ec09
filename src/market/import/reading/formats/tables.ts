import { collect, contentOf, peek } from "../files/content.ts";
import { isZip } from "../files/zip.ts";
import { LIMITS } from "../limits.ts";
import type { Input } from "../types.ts";
import { delimitedRows } from "./delimited.ts";
import { htmlTables } from "./html.ts";
import type { Table } from "./table.ts";
import { decodedText } from "./text.ts";

const XLS_MAGIC = "\xd0\xcf\x11\xe0";
/** What Excel 2003 could write in place of an xls file. */
const XML_WORKBOOK = /<(\w+:)?Workbook\b/;
const WEB_PAGE = /^\s*<.*<(html|head|body|meta|table)\b|^\s*<(html|table)\b/is;

/** The tables in a file, whose format is told by its content. Each can be read once, and must be begun. */
export async function tablesOf(input: Input, onProgress: (fraction: number) => void): Promise<Table[]> {
  // A file that is read whole has only begun when its last byte is in.
  let isStreamed = false;
  const [start, chunks] = await peek(contentOf(input, (fraction) => isStreamed && onProgress(fraction)));
  if (!start) return [];
  const opening = start.toString("latin1", 0, 1024);

  // These two readers take longer to load than a day's CSV takes to read.
  if (opening.startsWith("PAR1")) {
    const bytes = await collect(chunks, "Parquet file", LIMITS.parquetBytes);
    return [(await import("./parquet.ts")).parquetTable(bytes, onProgress)];
  }
  if (isZip(start) || opening.startsWith(XLS_MAGIC) || XML_WORKBOOK.test(opening)) {
    const bytes = await collect(chunks, "workbook", LIMITS.workbookBytes);
    return (await import("./workbook.ts")).workbookTables(bytes, onProgress);
  }

  const [text = "", pieces] = await peek(decodedText(chunks));
  if (WEB_PAGE.test(text)) return htmlTables(pieces);
  isStreamed = true;
  return [{ delimited: true, batches: delimitedRows(pieces) }];
}

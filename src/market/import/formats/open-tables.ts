import type { Table } from "../cells/rows.ts";
import { collect, contentOf, peek } from "../files/content.ts";
import { isZip } from "../files/zip.ts";
import { LIMITS } from "../limits.ts";
import type { Input } from "../types.ts";
import { delimitedRows } from "./delimited.ts";
import { jsonRows } from "./json.ts";
import { decodedText } from "./text.ts";

const XLS_MAGIC = "\xd0\xcf\x11\xe0";
/** What Excel 2003 could write in place of an xls file. */
const XML_WORKBOOK = /<(\w+:)?Workbook\b/;
const WEB_PAGE = /^\s*<.*<(html|head|body|meta|table)\b|^\s*<(html|table)\b/is;
/** JSON below a comment is not valid, but is best refused as JSON. */
const JSON_START = /^\s*(?:(?:\/[/*]|#|```).*[\r\n]\s*)?(\{\s*["'}]|\[\s*[[{\]])/;

/** The tables in a file, whose format is told by its content. Each can be read once, and must be begun. */
export async function tablesOf(
  input: Input,
  onProgress: (fraction: number) => void,
): Promise<Table[]> {
  // A file that is read whole has only begun when its last byte is in.
  let isStreamed = false;
  const [start, chunks] = await peek(
    contentOf(input, (fraction) => isStreamed && onProgress(fraction)),
  );
  if (!start) return [];
  const opening = start.toString("latin1", 0, 1024);

  // The readers that are imported here take longer to load than a day's CSV takes to read.
  if (opening.startsWith("PAR1")) {
    return [await (await import("./parquet.ts")).parquetTable(input, chunks, onProgress)];
  }
  if (isZip(start) || opening.startsWith(XLS_MAGIC) || XML_WORKBOOK.test(opening)) {
    const bytes = await collect(chunks, "workbook", LIMITS.workbookBytes);
    return (await import("./workbook.ts")).workbookTables(bytes, onProgress);
  }

  const [text = "", pieces] = await peek(decodedText(chunks));
  if (WEB_PAGE.test(text)) return (await import("./html.ts")).htmlTables(pieces);
  isStreamed = true;
  if (JSON_START.test(text)) return [{ delimited: false, batches: jsonRows(pieces) }];
  return [{ delimited: true, batches: delimitedRows(pieces) }];
}

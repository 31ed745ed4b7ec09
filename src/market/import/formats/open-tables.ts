import { hasZipSignature } from "../../../platform/files/zip.ts";
import type { Table } from "../cells/rows.ts";
import { collect, contentOf, peek } from "../files/content.ts";
import { LIMITS } from "../limits.ts";
import type { Input } from "../types.ts";
import { delimitedRows } from "./delimited.ts";
import { jsonRows } from "./json.ts";
import { decodedText } from "./text.ts";

const XLS_MAGIC = "\xd0\xcf\x11\xe0";
/** What Excel 2003 could write in place of an xls file. */
const XML_WORKBOOK = /<(\w+:)?Workbook\b/;
const WEB_PAGE = /^\s*<.*<(html|head|body|meta|table)\b|^\s*<(html|table)\b/is;
/** JSON after a comment is invalid, but the JSON reader gives the clearest error for it. */
const JSON_START = /^\s*(?:(?:\/[/*]|#|```).*[\r\n]\s*)?(\{\s*["'}]|\[\s*[[{\]])/;

/**
 * Returns the tables in a file. The format is detected from the content. Each table can be read
 * once, and reading must be started so that the file gets closed.
 */
export async function tablesOf(
  input: Input,
  onProgress: (fraction: number) => void,
): Promise<Table[]> {
  // Bytes show the progress only for streamed formats. Other formats are parsed after the last
  // byte.
  let isStreamed = false;
  const [start, chunks] = await peek(
    contentOf(input, (fraction) => {
      if (isStreamed) onProgress(fraction);
    }),
  );
  if (!start) return [];
  const firstBytes = start.toString("latin1", 0, 1024);

  // The readers that are imported here take longer to load than a day's CSV takes to read.
  if (firstBytes.startsWith("PAR1")) {
    return [await (await import("./parquet.ts")).parquetTable(input, chunks, onProgress)];
  }
  if (hasZipSignature(start) || firstBytes.startsWith(XLS_MAGIC) || XML_WORKBOOK.test(firstBytes)) {
    const bytes = await collect(chunks, "workbook", LIMITS.workbookBytes);
    return (await import("./workbook.ts")).workbookTables(bytes, onProgress);
  }

  const [text = "", pieces] = await peek(decodedText(chunks));
  if (WEB_PAGE.test(text)) return (await import("./html.ts")).htmlTables(pieces);
  isStreamed = true;
  if (JSON_START.test(text)) return [{ delimited: false, batches: jsonRows(pieces) }];
  return [{ delimited: true, batches: delimitedRows(pieces) }];
}

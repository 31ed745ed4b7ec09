import { type CellObject, read, SSF, type WorkBook } from "@e965/xlsx";
import { hasZipSignature, totalSize } from "../../../platform/files/zip.ts";
import { type Cell, inBatches, type Row, type Table } from "../cells/rows.ts";
import { damaged, FileError } from "../file-error.ts";
import { collect } from "../files/content.ts";
import { isWorkbook, zipMembers } from "../files/zip.ts";
import { checkSize, LIMITS } from "../limits.ts";

/** Days between the 1900 epoch and the 1904 one of older Macs. */
const MAC_EPOCH_DAYS = 1462;
/** Excel writes at most this many digits when it shortens a number to `9.53181E+11`. */
const SHORTENED_DIGITS = 6;
/** Byte offsets in the header of an xls file, which is a Compound File Binary. */
const CFB_HEADER = { sectorShift: 30, tableSectorCount: 44, tableSectorList: 76 };
const MAX_TABLE_SECTORS_IN_HEADER = 109;

/** The sheets of an xlsx, xls or related file. */
export async function workbookTables(
  bytes: Buffer,
  onProgress: (fraction: number) => void,
): Promise<Table[]> {
  if (hasZipSignature(bytes)) {
    await checkZipContent(bytes);
  } else if (bytes.toString("hex", 0, 4) === "d0cf11e0") {
    checkCompoundFile(bytes);
  } else if (!bytes.subarray(-1024).includes("Workbook>")) {
    throw new FileError("The workbook is cut off.");
  }
  const { SheetNames: names, Sheets: sheets, Workbook: settings } = parse(bytes);
  const epoch = settings?.WBProps?.date1904 ? MAC_EPOCH_DAYS : 0;
  return names.map((name, sheetIndex) => {
    const sheet = sheets[name];
    // SheetJS omits a sheet that it fails to parse.
    if (!sheet) throw new FileError(`The workbook's sheet ${JSON.stringify(name)} is damaged.`);
    const rows: Row[] = [];
    sheet["!data"]?.forEach((cellObjects: (CellObject | undefined)[], index: number) => {
      const cells = Array.from(cellObjects, (cell) => cellValue(cell, epoch));
      if (cells.some((cell) => cell !== "")) rows.push({ line: index + 1, cells });
    });
    return {
      name: names.length > 1 ? name : undefined,
      delimited: false,
      batches: inBatches(rows, (fraction) => onProgress((sheetIndex + fraction) / names.length)),
    };
  });
}

/** SheetJS does not limit the unzipped size, and does not verify checksums. */
async function checkZipContent(bytes: Buffer): Promise<void> {
  const members = await zipMembers(bytes);
  if (!isWorkbook(members)) {
    throw new FileError("This zip lies inside another archive; unpack the outer one.");
  }
  checkSize("workbook", totalSize(members), LIMITS.workbookBytes);
  for (const member of members) await collect(member.open(), "workbook", LIMITS.workbookBytes);
}

/**
 * SheetJS accepts a truncated xls file, so compare its length with its table of sectors
 * (MS-CFB 2.2).
 */
function checkCompoundFile(bytes: Buffer): void {
  try {
    const sectorBytes = 2 ** bytes.readUInt16LE(CFB_HEADER.sectorShift);
    const entriesPerSector = sectorBytes / 4;
    const tableSectors = Math.min(
      bytes.readUInt32LE(CFB_HEADER.tableSectorCount),
      MAX_TABLE_SECTORS_IN_HEADER,
    );
    for (let part = 0; part < tableSectors; part++) {
      const offset = (bytes.readUInt32LE(CFB_HEADER.tableSectorList + part * 4) + 1) * sectorBytes;
      for (let entry = 0; entry < entriesPerSector; entry++) {
        const next = bytes.readInt32LE(offset + entry * 4);
        // Negative entries mark free sectors and the ends of chains.
        if (next >= 0 && (next + 1) * sectorBytes >= bytes.length) throw new RangeError();
      }
    }
  } catch {
    throw new FileError("The workbook is cut off or damaged (sectors are missing).");
  }
}

function parse(bytes: Buffer): WorkBook {
  try {
    return read(bytes, {
      dense: true,
      cellNF: true,
      cellText: false,
      cellHTML: false,
      cellFormula: false,
    });
  } catch (error) {
    if (/password/i.test(String(error))) {
      throw new FileError("The workbook has a password; save it without.");
    }
    throw damaged("workbook", error);
  }
}

function cellValue(cell: CellObject | undefined, epoch: number): Cell {
  if (cell?.v === undefined) return "";
  if (cell.t === "e") return "#N/A";
  if (cell.v instanceof Date) return cell.v.toISOString().slice(0, 10);
  if (typeof cell.v !== "number") return String(cell.v);
  const format = String(cell.z ?? "");
  if (epoch && SSF.is_date(format)) return cell.v + epoch;
  // A number that came from `9.5318E+11` keeps that format, and must stay recognisable as rounded.
  const wasShortened =
    format.includes("E+") && Number(cell.v.toPrecision(SHORTENED_DIGITS)) === cell.v;
  return wasShortened ? cell.v.toExponential() : cell.v;
}

import { buffer } from "node:stream/consumers";
import iconv from "iconv-lite";
import { fromCompactDay } from "../../../platform/dates.ts";
import { ZipReader } from "../../../platform/files/zip.ts";
import { STOCK_CODE, type StockKind } from "../../types.ts";
import type { ListedStock } from "../source.ts";
import { type KisError, unreadable } from "./errors.ts";
import type { KisHttp } from "./http.ts";

/** Byte offsets of the fields whose position differs between the two files. */
const LAYOUTS = {
  KOSPI: {
    file: "kospi_code.mst.zip",
    length: 288,
    spac: 90,
    halted: 121,
    listedOn: 166,
    shares: 174,
    preferred: 219,
    marketCap: 273,
  },
  KOSDAQ: {
    file: "kosdaq_code.mst.zip",
    length: 282,
    spac: 85,
    halted: 116,
    listedOn: 161,
    shares: 169,
    preferred: 214,
    marketCap: 267,
  },
} as const;
const SECTOR_FILE = "idxcode.mst.zip";
/** Offsets of the sector codes (업종 소분류, 중분류, 대분류). The first one that is set is used. */
const SECTOR_OFFSETS = [72, 68, 64];
const MAX_UNZIPPED_BYTES = 64 * 2 ** 20;

const KINDS: Readonly<Record<string, StockKind>> = {
  ST: "COMMON",
  FS: "COMMON",
  DR: "RECEIPT",
  RT: "REIT",
  IF: "FUND",
  MF: "FUND",
  PF: "FUND",
  BC: "FUND",
  EF: "ETF",
  EN: "ETN",
};

/**
 * Downloads and parses KIS's master files (종목정보 파일), which list every KOSPI and KOSDAQ
 * security.
 */
export async function fetchMasters(http: KisHttp, folderUrl: string): Promise<ListedStock[]> {
  const download = async (file: string): Promise<Buffer[]> =>
    unzipLines(await http.download(`${folderUrl}/${file}`), file);
  const [sectorLines, kospi, kosdaq] = await Promise.all([
    download(SECTOR_FILE),
    download(LAYOUTS.KOSPI.file),
    download(LAYOUTS.KOSDAQ.file),
  ]);
  const sectors = readSectors(sectorLines);
  return [...readMaster(kospi, "KOSPI", sectors), ...readMaster(kosdaq, "KOSDAQ", sectors)];
}

function readSectors(lines: readonly Buffer[]): Map<string, string> {
  return new Map(lines.map((line) => [readField(line, 1, 4), readField(line, 5, 40)]));
}

/** Leaves out the funds and warrants that have nine-character codes. */
function readMaster(
  lines: readonly Buffer[],
  market: keyof typeof LAYOUTS,
  sectors: ReadonlyMap<string, string>,
): ListedStock[] {
  const layout = LAYOUTS[market];
  return lines.flatMap((line, index) => {
    const layoutError = (): KisError =>
      unreadable(`line ${index + 1} of ${layout.file} does not have the known layout`);
    if (line.length < layout.length) throw layoutError();
    const code = readField(line, 0, 9);
    if (!STOCK_CODE.test(code)) return [];
    // These two checks fail if KIS has changed the layout.
    const listedOn = readField(line, layout.listedOn, 8);
    if (!/^[YN]?$/.test(readField(line, layout.halted, 1)) || !/^(\d{8})?$/.test(listedOn)) {
      throw layoutError();
    }
    let kind = KINDS[readField(line, 61, 2)] ?? "OTHER";
    if (kind === "COMMON" && readField(line, layout.spac, 1) === "Y") kind = "SPAC";
    if (kind === "COMMON" && /[1-9]/.test(readField(line, layout.preferred, 1))) kind = "PREFERRED";
    return {
      code,
      name: readField(line, 21, 40),
      market,
      kind,
      isin: readField(line, 9, 12) || null,
      sector:
        SECTOR_OFFSETS.map((offset) => sectors.get(readField(line, offset, 4))).find(Boolean) ??
        null,
      listedOn: fromCompactDay(listedOn) ?? null,
      delistedOn: null,
      simulated: false,
      listedShares: Number(readField(line, layout.shares, 15)) * 1000 || undefined,
      marketCap: Number(readField(line, layout.marketCap, 9)) * 100_000_000 || undefined,
    };
  });
}

/** Offsets count bytes, so a field is cut before it is decoded. */
function readField(line: Buffer, offset: number, length: number): string {
  return iconv.decode(line.subarray(offset, offset + length), "cp949").trim();
}

async function unzip(zip: Buffer): Promise<Buffer> {
  const reader = await ZipReader.open(zip);
  try {
    const member = (await reader.members()).find(({ size }) => size <= MAX_UNZIPPED_BYTES);
    return member ? await buffer(member.open()) : Buffer.alloc(0);
  } finally {
    reader.close();
  }
}

async function unzipLines(zip: Buffer, name: string): Promise<Buffer[]> {
  const content = await unzip(zip).catch(() => {
    throw unreadable(`${name} is not a whole zip file`);
  });
  // Latin-1 maps each byte to one character and back.
  const lines = content.toString("latin1").split(/\r?\n/).filter(Boolean);
  if (lines.length === 0) throw unreadable(`${name} is empty`);
  return lines.map((line) => Buffer.from(line, "latin1"));
}

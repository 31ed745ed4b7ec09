import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { findInputs } from "../../../src/market/import/reader.ts";
import { describeWith, sharedPath } from "../../support/requirements.ts";
import { calendar, readPath } from "./support.ts";

const readShared = (file, options?) => readPath(sharedPath(`market/${file}`), options);
const totalVolume = (bars) => bars.reduce((sum, { volume }) => sum + volume, 0);
/** The check values count filler rows too, so they are compared under a calendar that skips none. */
const alwaysOpen = {
  openDaysBetween: (first, last) => calendar.openDaysBetween(first, last),
  day: () => ({ open: true }),
  previousOpenDay: (date) => calendar.previousOpenDay(date),
};

function expectedBasis(file) {
  if (/yahoo|yfinance/.test(file)) return "ADJUSTED";
  return /_adjusted|229200|pykrx/.test(file) ? "PRICE_ADJUSTED" : "RAW";
}

describeWith("shared", "real files", () => {
  const manifest = JSON.parse(readFileSync(sharedPath("market/prices/manifest.json"), "utf8"));

  test("the manifest covers the folder", async () => {
    const inputs = await findInputs([sharedPath("market/prices")]);
    expect(inputs.filter(({ relevance }) => relevance === "expected")).toHaveLength(
      manifest.length,
    );
  });

  test.each(manifest.filter(({ sample }) => sample))(
    "$file meets its check values",
    async (entry) => {
      const flags = /^(data_\d{4}_|ss_ex|konex)/.test(basename(entry.file))
        ? { code: entry.code, date: entry.date }
        : {};
      const { bars, ...reading } = await readShared(`prices/${entry.file}`, {
        ...flags,
        calendar: alwaysOpen,
      });
      expect(reading).toMatchObject({
        accepted: entry.rows,
        rejected: 0,
        basis: expectedBasis(entry.file),
      });
      expect(totalVolume(bars)).toBe(entry.sumVolume);
      const dates = [...new Set(bars.map(({ date }) => date))].sort();
      expect([dates[0], dates.at(-1)]).toEqual([entry.firstDate, entry.lastDate]);
      const { code, date } = entry.sample;
      expect(bars.find((bar) => bar.code === code && bar.date === date)).toMatchObject(
        entry.sample,
      );
    },
  );

  test.each(manifest.filter(({ file }) => file.startsWith("listing/")))(
    "$file is accounted for",
    async (entry) => {
      const { kind, accepted, skipped, duplicates, rejected, facts } = await readShared(
        `prices/${entry.file}`,
      );
      expect(kind).toBe(entry.file.includes("delisted") ? "delisting" : "listing");
      expect([accepted + skipped + duplicates, rejected, facts.length]).toEqual([
        entry.rows,
        0,
        accepted,
      ]);
      expect(
        facts.filter(({ name, market, sector }) => !name || !market || /기업부/.test(sector)),
      ).toEqual([]);
    },
  );

  test("Parquet gives the bars of its CSV conversion", async () => {
    const parquet = await readShared("prices/market/2026/marcap-2026.parquet");
    const converted = await readShared("prices/market/2026/marcap-2026.converted.csv.gz");
    expect(parquet.accepted).toBe(95_412);
    expect(JSON.stringify(parquet) === JSON.stringify(converted)).toBe(true);
    expect(parquet.bars.filter((bar) => Object.values(bar).includes(null))).toEqual([]);
  });

  test("a weekend's file is skipped whole", async () => {
    expect(await readShared("prices/market/2026-03-fdr/2026-03-14.csv.gz")).toMatchObject({
      accepted: 0,
      skipped: 2881,
    });
  });

  test("the broker's export shows Samsung's split", async () => {
    const { bars } = await readShared("prices/history/005930_hts_unadjusted.csv");
    expect(bars.find(({ date }) => date === "2018-05-04")).toMatchObject({
      close: 51900,
      change: -1100,
    });
    expect(bars.find(({ date }) => date === "2018-05-03")).toMatchObject({
      open: 0,
      close: 2650000,
      volume: 0,
    });
  });

  test.each([
    ["wire/csv/data_0156_20240628.csv", { code: "005930" }, 8],
    ["wire/csv/data_3404_20260120.csv", { date: "2026-01-20" }, 2894],
    ["wire/csv/data_3420_20260120.csv", {}, 2894],
    ["wire/csv/fdr-listing-2026-03-20.csv", {}, 50],
    ["wire/csv/yahoo-005930.KS.csv", {}, 142],
  ])("%s is accounted for", async (file, options, rows) => {
    const { accepted, skipped, rejected } = await readShared(file, options);
    expect([accepted + skipped, rejected]).toEqual([rows, 0]);
    expect(skipped).toBeLessThan(rows / 10);
  });

  test.each([
    [
      "kis-rest/daily-chart-005930.recorded.json",
      18,
      { date: "2025-01-31", close: 52400, change: -1300 },
    ],
    [
      "krx-api/rows-005930-halt-and-split.recorded.json",
      5,
      { date: "2018-05-04", close: 51900, change: -1100 },
    ],
    [
      "krx-api/stk_bydd_trd-20240104.recorded.json.gz",
      953,
      { code: "095570", close: 5220, volume: 219508 },
    ],
  ])("the API's answer %s is read", async (file, accepted, bar) => {
    const reading = await readShared(`wire/${file}`);
    expect(reading).toMatchObject({ accepted, rejected: 0, basis: "RAW" });
    expect(reading.bars).toContainEqual(expect.objectContaining({ code: "005930", ...bar }));
  });

  test.each([
    ["index/kospi-2015-2026.csv.gz", "index levels"],
    ["kis-rest/index-daily-0001.recorded.json", "index levels"],
    ["krx-api/kosdaq_dd_trd-20240105.recorded.json", "index levels"],
    ["kis-rest/minute-rows-005930.recorded.json", "intraday"],
  ])("%s is refused as %s", (file, cause) =>
    expect(readShared(`wire/${file}`, { code: "005930" })).rejects.toThrow(cause),
  );

  test("a yfinance download without volume says so", async () => {
    await expect(readShared("wire/csv/yfinance-005930.KS.csv")).rejects.toThrow(/no volume column/);
  });

  test.each(["005930_samsung", "000660_sk_hynix", "440110_long_halt"])(
    "indicators/%s.csv",
    async (name) => {
      const file = `indicators/${name}.csv`;
      const rows = readFileSync(sharedPath(`market/${file}`), "utf8")
        .trim()
        .split("\n")
        .slice(1);
      const expected = rows.map((row) => {
        const [date, ...figures] = row.split(",", 6);
        const [open, high, low, close, volume] = figures.map(Number);
        return volume ? { date, open, high, low, close, volume } : { date, open: 0, close, volume };
      });
      expect((await readShared(file)).bars).toMatchObject(expected);
    },
  );
});

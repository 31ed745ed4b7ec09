import { describe, expect, test } from "vitest";
import { METRICS } from "../../../src/market/indicators/metrics.ts";
import { startApp } from "../../support/app.ts";
import { barsOf, tradingDays, wanderingBars, withoutChange } from "../../support/history.ts";
import {
  answeredBars,
  exportBytes,
  exportRows,
  FORMATS,
  rowsOf,
  store,
  storeFacts,
  storeMany,
} from "./support.ts";

const FIRST = "2024-01-02";
const DAYS = tradingDays(FIRST, 120);
const pluck = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));

test("raw and adjusted rows are what `bars` answers, also when the range ends before a split", async () => {
  const app = await startApp();
  const amounts = { tradedValue: 2 ** 40 + 1, listedShares: 5_969_782_550, market: "KOSPI" };
  await store(app, [
    ...wanderingBars("005930", FIRST, 120, [30, 70, 100]).map((bar) => ({ ...bar, ...amounts })),
    ...wanderingBars("0001A0", DAYS[20], 60, [10]),
    ...wanderingBars("000660", DAYS[40], 80, [50]),
  ]);
  // Adjusted bars before the raw ones, and beside ten of them.
  const earlier = barsOf("000660", FIRST, Array(50).fill(25_000.5));
  await store(app, withoutChange(earlier), { basis: "ADJUSTED" });
  const codes = ["0001A0", "000660", "005930"];

  for (const adjusted of [false, true]) {
    for (const range of [{}, { from: DAYS[25], to: DAYS[70] }]) {
      const exported = [];
      for (const format of FORMATS) {
        exported.push(await exportRows(app, format, { adjusted, ...range }));
      }
      const args = `adjusted: ${adjusted} ${range.from ? `from: "${range.from}" to: "${range.to}"` : ""}`;
      const answered = await answeredBars(
        app,
        codes,
        args,
        "listed_shares: listedShares market_cap: marketCap",
      );
      expect(answered).toHaveLength(range.from ? 138 : 300);
      expect(exported[0]).toMatchObject(answered.map((bar) => ({ ...bar, adjusted })));
      expect(exported[1]).toEqual(exported[0]);
      const changes = await answeredBars(app, ["005930"], args, "change");
      expect(exported[0].filter(({ code }) => code === "005930")).toMatchObject(changes);
      expect(new Set(answered.map((bar) => bar.adjustment_factor)).size > 3).toBe(adjusted);
    }
  }
});

test("metrics are in the units of the prices and the volume beside them", async () => {
  const app = await startApp();
  await store(app, [
    ...wanderingBars("000660", DAYS[9], 40),
    ...wanderingBars("005930", FIRST, 120, [30, 100]),
  ]);
  const codes = ["000660", "005930"];
  for (const adjusted of [false, true]) {
    const options = {
      adjusted,
      to: DAYS[80],
      metric: ["sma_20,RSI_14", "OBV", "VOLUME_SMA_5", "CLOSE", "OBV"],
    };
    const rows = await exportRows(app, "csv", options);
    expect(Object.keys(rows[0]).slice(-5)).toEqual([
      "missing_days",
      "sma_20",
      "rsi_14",
      "obv",
      "volume_sma_5",
    ]);
    const fields = "sma_20: sma(period: 20) rsi_14: rsi obv";
    const answered = await answeredBars(
      app,
      codes,
      `adjusted: ${adjusted} to: "${DAYS[80]}"`,
      fields,
    );
    const near = (value) => (value === null ? null : expect.closeTo(value, 6));
    const names = ["sma_20", "rsi_14", "obv"];
    expect(pluck(rows, ...names)).toEqual(
      pluck(answered, ...names).map((values) => values.map(near)),
    );
    expect(await exportRows(app, "parquet", options)).toEqual(rows);
  }
  // Ten days after one split and before another, a mean is still the mean of its column.
  const rows = await exportRows(app, "csv", { adjusted: true, code: ["005930"], metric: ["all"] });
  const mean = (name, days) =>
    rows.slice(41 - days, 41).reduce((sum, row) => sum + row[name], 0) / days;
  expect(rows[40].sma_20).toBeCloseTo(mean("close", 20), 6);
  expect(Math.abs(rows[40].volume_sma_20 - mean("volume", 20))).toBeLessThan(0.5);
  expect(Object.keys(rows[0])).toEqual(
    expect.arrayContaining(METRICS.map(({ name }) => name.toLowerCase())),
  );
});

test.each(FORMATS)(
  "what is doubtful shows in the rows of %s, and in the summary",
  async (format) => {
    const app = await startApp();
    await store(app, withoutChange(barsOf("000010", FIRST, [5000, 5000, 100, 100])));
    await store(app, barsOf("000020", FIRST, [100, 101]), {
      source: "KIS",
      provisionalFrom: DAYS[1],
    });
    await store(app, barsOf("000030", FIRST, [99.5]), { basis: "PRICE_ADJUSTED" });
    await store(
      app,
      barsOf("000040", FIRST, [{ close: 100, volume: 12_300, volumeRounded: true }]),
    );
    await store(app, barsOf("000050", DAYS[9], [100]));
    await store(app, barsOf("SIM001", FIRST, [100]), { source: "SIMULATED" });

    const code = ["000010,000020,000030,000040,000050,sim001"];
    const { bytes, summary } = await exportBytes(app, format, { code, to: DAYS[3] });
    expect(
      pluck(
        await rowsOf(format, bytes),
        "suspected_event",
        "final",
        "basis",
        "volume_rounded",
        "source",
      ),
    ).toEqual([
      [DAYS[2], true, "RAW", false, "FILE"],
      [DAYS[2], true, "RAW", false, "FILE"],
      [DAYS[2], true, "RAW", false, "FILE"],
      [null, true, "RAW", false, "FILE"],
      [null, true, "RAW", false, "KIS"],
      [null, false, "RAW", false, "KIS"],
      [null, true, "PRICE_ADJUSTED", false, "FILE"],
      [null, true, "RAW", true, "FILE"],
      [null, true, "RAW", false, "SIMULATED"],
    ]);
    expect(summary.warnings).toEqual([
      expect.stringMatching(/^Simulated.*: 1 bar of SIM001\./),
      expect.stringMatching(/^Provisional.*: 1 bar of 000020\./),
      expect.stringMatching(/^Adjusted by.*: 1 bar of 000030\./),
      expect.stringMatching(/rounded volume: 1 bar of 000040\./),
      expect.stringMatching(/suspected event.*: 3 bars of 000010\./),
      "No bars on those days: 000050.",
    ]);
    // The event lies after this range, and still decides what its adjusted prices are worth.
    const firstDay = await exportRows(app, format, { adjusted: true, to: FIRST });
    expect(pluck(firstDay, "code", "suspected_event")).toEqual([
      ["000010", DAYS[2]],
      ["000020", null],
      ["000030", null],
      ["000040", null],
    ]);
  },
);

test("delisted stocks are included, codes stay text, and no name in CSV can become a formula", async () => {
  const app = await startApp();
  const names = [
    "삼성전자",
    '=HYPERLINK("x",1)',
    "+1",
    "-2",
    "@SUM(A1)",
    "＝1+1",
    "'tis",
    'a, "b"',
    "E1",
    undefined,
  ];
  const codes = names.map((_, index) => String(index + 1).padStart(6, "0"));
  await store(
    app,
    codes.flatMap((code) =>
      barsOf(code, FIRST, [{ close: 100, market: code === codes[0] ? "KOSDAQ" : null }]),
    ),
  );
  await storeFacts(
    app,
    codes.map((code, index) => ({
      code,
      name: names[index],
      market: "KOSPI",
      delistedOn: DAYS[5],
    })),
  );

  const { bytes } = await exportBytes(app, "csv");
  expect(bytes.toString().split("\n").slice(0, 2)).toEqual([
    "\ufeffcode,date,name,market,open,high,low,close,volume,change,source_change_percent,traded_value,listed_shares,market_cap," +
      "adjusted,adjustment_factor,basis,source,final,volume_rounded,suspected_event,missing_days",
    '"000001",2024-01-02,"삼성전자",KOSDAQ,100,100,100,100,100,0,,,,,false,1,RAW,FILE,true,false,,0',
  ]);
  expect((await rowsOf("csv", bytes)).map(({ name }) => name)).toEqual([
    "삼성전자",
    ...names.slice(1, 7).map((name) => `'${name}`),
    'a, "b"',
    "E1",
    null,
  ]);
  expect(pluck(await exportRows(app, "parquet"), "code", "name", "market")).toEqual(
    codes.map((code, index) => [code, names[index] ?? null, index === 0 ? "KOSDAQ" : "KOSPI"]),
  );
});

test("the first bar after missing days is marked, also when the range begins with it", async () => {
  const app = await startApp();
  await store(
    app,
    withoutChange([...barsOf("005930", FIRST, [100]), ...barsOf("005930", DAYS[30], [110, 111])]),
  );
  expect(pluck(await exportRows(app, "csv"), "missing_days").flat()).toEqual([0, 29, 0]);
  const { summary } = await exportBytes(app, "csv", { from: DAYS[30] });
  expect(summary.warnings).toContainEqual(
    expect.stringMatching(/^After missing days.*: 1 bar of 005930\./),
  );
});

test("an event that the base price missed leaves the raw change as printed, and corrects the adjusted one", async () => {
  const app = await startApp();
  await store(app, barsOf("052670", FIRST, [100, 900]));
  await app.market.history.overrideEvent("052670", DAYS[1], 10);
  expect(pluck(await exportRows(app, "csv"), "close", "change")).toEqual([
    [100, 0],
    [900, 800],
  ]);
  expect(pluck(await exportRows(app, "csv", { adjusted: true }), "close", "change")).toEqual([
    [1000, 0],
    [900, -100],
  ]);
});

describe("the snapshot", () => {
  test("hides what is written while the export runs, in every batch", async () => {
    const app = await startApp();
    await storeMany(app, 30, 400);
    // A bar long ago makes each stock take a fifth of a batch.
    await app.platform.db.$client.query(
      "update daily_bars set date = '1970-01-05' where date = date '2025-01-01' - 400",
    );
    const rewrite = () =>
      app.platform.db.$client.query("update daily_bars set close = 2 where close = 1000");
    const { bytes } = await exportBytes(app, "parquet", {}, rewrite);
    const rows = await rowsOf("parquet", bytes);
    expect(rows).toHaveLength(12_000);
    expect(new Set(rows.map(({ close }) => close))).toEqual(new Set([1000]));
    const keys = rows.map(({ code, date }) => code + date);
    expect(keys).toEqual([...new Set(keys)].sort());
    expect(await exportRows(app, "csv")).toEqual(rows.map((row) => ({ ...row, close: 2 })));
  });

  test("has events and metrics that match its bars, while splits keep arriving", async () => {
    const app = await startApp();
    // Every fifth day halves the price by a split, so all adjusted closes are the same.
    const closes = Array.from({ length: 45 }, (_, day) => ({
      close: 2 ** (20 - Math.floor(day / 5)),
      base: 2 ** (20 - Math.floor(day / 5)),
      volume: 1,
    }));
    const [first, ...later] = barsOf("005930", FIRST, closes);
    await store(app, [first]);
    const arriving = (async () => {
      while (later.length > 0) await store(app, [later.shift()]);
    })();
    do {
      const rows = await exportRows(app, "csv", { adjusted: true, metric: ["CHANGE_PERCENT"] });
      expect(pluck(rows, "close", "change_percent")).toEqual(
        rows.map(() => [rows.at(-1).close, 0]),
      );
    } while (later.length > 0);
    await arriving;
  });
});

test("a request that cannot be met is refused with its cause, before any byte", async () => {
  const app = await startApp();
  await store(app, barsOf("005930", FIRST, [100]));
  const refusal = (format, options) =>
    expect(exportBytes(app, format, options, () => expect.unreachable())).rejects;
  await refusal("xlsx").toThrow("must end in .csv or .parquet");
  await refusal("csv", { from: DAYS[1], to: FIRST }).toThrow("lies after the last");
  await refusal("csv", { code: ["5930"] }).toThrow('"5930" is not a stock code');
  await refusal("csv", { code: [""] }).toThrow('"" is not a stock code');
  await refusal("csv", { metric: ["close; drop"] }).toThrow(/not a stored metric.*RSI_14/);
  await refusal("parquet", { code: ["005930", "005931"] }).toThrow(
    "No bars are stored for 005931.",
  );
  await refusal("parquet", { from: DAYS[1] }).toThrow(
    "No bars are stored for those stocks and days.",
  );
});

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dayNumber, dayOf, mondayOf } from "../../../src/platform/dates.ts";
import { wanderingBars } from "../../support/history.ts";
import { BARS, csv, lines, openDays, read, TABLE, workbook } from "./support.ts";

const HEADER = TABLE[0].join();
const dated = (dates) => lines(HEADER, ...dates.map((date) => `${date},100,110,90,100,5`));
const rowsOf = (bars) =>
  lines(HEADER, ...bars.map((b) => [b.date, b.open, b.high, b.low, b.close, b.volume].join()));

describe("bars longer than a day", () => {
  const DAILY = wanderingBars("900001", "2022-01-03", 750).filter(({ volume }) => volume > 0);
  const STARTS = {
    weekly: (date) => dayOf(mondayOf(dayNumber(date))),
    monthly: (date) => `${date.slice(0, 7)}-01`,
    quarterly: (date) =>
      `${date.slice(0, 5)}${["01", "04", "07", "10"][Math.floor((date.slice(5, 7) - 1) / 3)]}-01`,
    yearly: (date) => `${date.slice(0, 4)}-01-01`,
  };
  const groupsOf = (period) => {
    const groups = new Map();
    for (const bar of DAILY) {
      groups.set(STARTS[period](bar.date), [...(groups.get(STARTS[period](bar.date)) ?? []), bar]);
    }
    return [...groups];
  };
  const LABELS = {
    "calendar start": (start) => start,
    "first trading day": (_, bars) => bars[0].date,
    "last trading day": (_, bars) => bars.at(-1).date,
  };

  test.each(
    Object.keys(STARTS).flatMap((period) => Object.keys(LABELS).map((label) => [period, label])),
  )("%s bars dated by their %s are refused under any name", async (period, label) => {
    const bars = groupsOf(period).map(([start, days]) => ({
      date: LABELS[label](start, days),
      open: days[0].open,
      high: Math.max(...days.map(({ high }) => high)),
      low: Math.min(...days.map(({ low }) => low)),
      close: days.at(-1).close,
      volume: days.length,
    }));
    for (const ordered of [bars, bars.toReversed()]) {
      await expect(read(rowsOf(ordered), {}, "900001_daily.csv")).rejects.toThrow(
        `bars are ${period}`,
      );
    }
  });

  test.each([
    ["on Sundays", ["2025-03-02", "2025-03-09"], "weekly"],
    [
      "with today's partial bar",
      ["2025-01-01", "2025-02-01", "2025-03-01", "2025-03-14"],
      "monthly",
    ],
    ["without days", ["2025-01", "2025-02"], "monthly"],
    ["as Jan 25", ["Jan 25", "Feb 25"], "monthly"],
    ["as ranges", ["2025-03-04~2025-03-07"], "cover a period"],
    [
      "before daily ones",
      [...groupsOf("monthly").map(([start]) => start), ...openDays(90, "2025-03-01")],
      "monthly",
    ],
  ])("dated %s", (_, dates, cause) => expect(read(dated(dates))).rejects.toThrow(cause));

  test("of a whole market, whose dates show only after the first rows", async () => {
    const rows = ["2025-03-07", "2025-03-14", "2025-03-21"].flatMap((date) =>
      Array.from({ length: 2500 }, (_, index) => `${date},${100001 + index},100,1`),
    );
    await expect(read(lines("Date,Code,Close,Volume", ...rows))).rejects.toThrow("weekly");
  });

  test("the name counts only where the dates cannot tell", async () => {
    await expect(read(dated(["2025-03-04"]), {}, "900001_월봉.csv")).rejects.toThrow(
      /monthly.*says 월봉/,
    );
    await expect(read(dated(["2025-03-04", "2025-03-11"]), {}, "900001_1wk.csv")).rejects.toThrow(
      "weekly",
    );
    expect((await read(csv(), {}, "900001_weekly_backup.csv")).bars).toMatchObject(BARS);
    expect((await read(dated(["2025-03-04", "2025-03-11"]))).warnings.join()).toMatch(
      /spaced as weekly/,
    );
  });

  test("a workbook's weekly and index sheets are passed over beside a daily one", async () => {
    const sheet = (text) =>
      text
        .trim()
        .split("\n")
        .map((line) => line.split(","));
    const 주봉 = sheet(dated(["2025-03-07", "2025-03-14", "2025-03-21"]));
    const 지수 = sheet("일자,지수명,종가,거래량\n2025-03-14,코스피,2500.12,5");
    const { bars, warnings } = await read(workbook({ 주봉, 지수, 일봉: TABLE }));
    expect(bars).toMatchObject(BARS);
    expect(warnings.join()).toMatch(
      /주봉 is passed over.*weekly.*지수 is passed over.*index levels/,
    );
    await expect(read(workbook({ 주봉, 지수 }))).rejects.toThrow("weekly");
  });

  test.each([
    ["biweekly", ["2025-03-07", "2025-03-21", "2025-04-04", "2025-04-18", "2025-04-25"]],
    [
      "10-day",
      openDays(200)
        .filter((_, index) => index % 10 === 0)
        .slice(0, 9),
    ],
    ["3-day", openDays(30).filter((_, index) => index % 3 === 0)],
  ])("%s bars are refused", (_, dates) =>
    expect(read(dated(dates))).rejects.toThrow(/bars are (biweekly|\d+-day)/),
  );

  test("two period bars are told by their prices, but two picked or thin days are read", async () => {
    const file = (open, volume) =>
      lines(
        HEADER,
        `2025-03-31,20000,23000,19000,22000,${volume}`,
        `2025-04-16,${open},28000,21500,27000,${volume}`,
      );
    await expect(read(file(22100, 3_000_000))).rejects.toThrow("several days each");
    expect((await read(file(26000, 3_000_000))).accepted).toBe(2);
    expect((await read(file(22100, 30))).accepted).toBe(2);
  });

  test("a stock that seldom trades is read", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.subarray(openDays(250), { minLength: 5, maxLength: 60 }),
        async (dates) => {
          expect((await read(dated(dates))).accepted).toBe(dates.length);
        },
      ),
      { seed: 5, numRuns: 40 },
    );
  });

  test.each(["weekly", "monthly"])("single days that were picked %s are read", async (period) => {
    const bars = groupsOf(period).map(([, days]) => days.at(-1));
    expect((await read(rowsOf(bars))).accepted).toBe(bars.length);
  });

  test("a few month ends are read if their changes are from the day before", async () => {
    const monthEnds = (change) =>
      lines(
        "일자,고가,저가,종가,대비,거래량",
        ...["2025-02-28", "2025-03-31", "2025-04-30"].map(
          (date, index) =>
            `${date},${1010 + index * 100},${990 + index * 100},${1000 + index * 100},${change},1`,
        ),
      );
    expect((await read(monthEnds(5))).accepted).toBe(3);
    await expect(read(monthEnds(100))).rejects.toThrow("monthly");
  });

  test.each([
    "종목코드,종목명,시작일 기준가,종료일 종가,대비,등락률,거래량",
    "ISU_SRT_CD,ISU_ABBRV,BAS_PRC,TDD_CLSPRC,CMPPREVDD_PRC,FLUC_RT,ACC_TRDVOL",
  ])("the exchange's returns over a period: %s", (header) =>
    expect(
      read(lines(header, "900001,가나,100,150,50,50,9"), { date: "2025-03-14" }),
    ).rejects.toThrow("a period"),
  );
});

describe("bars shorter than a day", () => {
  test.each([
    ["Datetime", "2025-03-14 09:00:00+09:00", "2025-03-14 09:05:00+09:00"],
    ["date", "202503140901", "202503140902"],
    ["일자 / 시간", '"2025/03/14,09:01"', '"2025/03/14,09:02"'],
    ["time", "1741910400", "1741914000"],
    ["Date", "45730.375", "45730.376"],
    ["cntr_tm", "20250314090100", "20250313090100"],
    ["date,time", "20250314,153000", "20250314,152000"],
  ])("are refused under %s", (titles, first, second) =>
    expect(
      read(lines(`${titles},Close,Volume`, `${first},100,1`, `${second},100,1`)),
    ).rejects.toThrow("intraday"),
  );

  test.each([
    ["날짜,시간", "20250313,0", "20250314,0"],
    ["날짜,시간", "20250313,153000", "20250314,153012"],
    ["Date", "2025-03-13 09:00:00", "2025-03-14 09:00:00"],
    ["time", "1741824000", "1741910400"],
  ])("daily bars may have a time under %s", async (titles, first, second) => {
    const { bars } = await read(
      lines(`${titles},Close,Volume`, `${first},100,1`, `${second},100,1`),
    );
    expect(bars.map(({ date }) => date)).toEqual(["2025-03-13", "2025-03-14"]);
  });
});

describe("what is not a Korean stock", () => {
  const levels = (titles = "", cells = "") =>
    lines(`Date,Close,Volume${titles}`, `2025-03-14,2530.44,9${cells}`);
  const dollars = lines("Date,Close,Volume", "2025-03-14,213.49,9");

  test.each([
    ["a.csv", levels(",상장시가총액", ",5"), /index levels/],
    ["a.csv", levels(",Name", ",코스닥 150"), /index levels/],
    ["a.csv", levels(",Code", ",1001"), /index levels/],
    ["a.csv", levels(",Code", ",^KS11"), /index levels/],
    ["^KS11.csv", levels(",Adj Close", ",2530.44"), /index levels/],
    ["코스피 과거 데이터.csv", levels(), /index levels/],
    ["코스피_900001.csv", levels(), /index levels/],
    ["000001.csv", levels(), /index levels/],
    ["a.csv", lines("Ticker,Date,Close,Volume", "7203,2025-03-14,2800,9"), /7203 is not a Korean/],
    ["600519.SS.csv", levels(), /\.SS is not a Korean market/],
    ["sz000001.csv", levels(), /sz000001 is not a Korean stock code/],
    ["a.csv", levels(",Code", ",7203.T"), /\.T is not a Korean market/],
    ["a.csv", levels(",Code,Exchange", ",600519,SSE"), /SSE is not a Korean market/],
    ["a.csv", levels(",Code,Currency", ",600519,CNY"), /prices are in CNY/],
    ["a.csv", levels(",Code", ",IKS900"), /"IKS900" is not a stock code/],
    ["000002.csv", lines("Date,Close,Volume", "2025-03-14,7.52,9"), /not in won/],
  ])("%s is refused even with --code: %j", (name, content, cause) =>
    expect(read(content, { code: "900001" }, name)).rejects.toThrow(cause),
  );

  test("a foreign name is not met with advice to pass a code", () =>
    expect(read(dollars, {}, "AAPL.csv")).rejects.toThrow(/^AAPL is not a Korean stock code/));

  test("advice to pass a code says when the prices look foreign", async () => {
    await expect(read(dollars, {}, "us_abcd.csv")).rejects.toThrow(/--code.*foreign/);
    await expect(read(csv(), {}, "abcd.csv")).rejects.toThrow(/--code\.$/);
  });

  test("a short code is padded with a note, unless the file has full codes too", async () => {
    const notes = async (...codes) =>
      (
        await read(
          lines("Code,Date,Close,Volume", ...codes.map((code) => `${code},2025-03-14,100,1`)),
        )
      ).warnings;
    expect(await notes(9980)).toEqual([expect.stringContaining("9980 is read as 009980")]);
    expect(await notes(9980, 900010)).toEqual([]);
  });

  test("a fund's adjusted prices are read when --basis says so", async () => {
    const { accepted } = await read(levels(), { basis: "adjusted" }, "코스피_900001.csv");
    expect(accepted).toBe(1);
  });

  test("an index's members and a fund that follows it are read", async () => {
    const members = lines(
      "일자,지수명,종목코드,종목명,종가,거래량",
      "2025-03-14,코스피 200,900001,가나,100,1",
    );
    expect((await read(members)).accepted).toBe(1);
    expect((await read(csv(), { code: "900001" }, "KODEX 코스피.csv")).bars).toMatchObject(BARS);
  });
});

describe("the advice fits the cause", () => {
  test.each([
    ["Date,900001,900002\n2025-03-13,100,200\n", /stocks are column titles/],
    ["Date,가나,다라\n2025-03-13,100,200\n", /stocks are column titles/],
    [",2025-03-13,2025-03-14\n900001,100,200\n", /dates are column titles/],
    ["종목코드,종목명,2025-03-13\n900001,가나,100\n", /dates are column titles/],
    [
      "종목코드,종목명,종가_20250313,종가_20250314,평균\n900001,가나,100,200,150\n",
      /dates are column titles/,
    ],
    ["20250313\t100\t110\t90\t100\t5\n", /no header row/],
    ["Date,Name,Close,Volume\n20250314,가나,100,1\n20250314,다라,200,1\n", /add a code column/],
    [
      "Code,거래한날,Close,Volume\n900001,2025-03-13,100,1\n900001,2025-03-14,200,1\n",
      /"거래한날".*rename/,
    ],
    ["Code,Close,Volume\n900001,100,1\n900001,200,1\n", /no date column; add one/],
  ])("%j", (content, advice) => expect(read(content, {}, "a.csv")).rejects.toThrow(advice));

  test("a file of mostly bad rows fails with its usual reason", async () => {
    const rows = openDays(100).map(
      (day, index) => `${day},${index < 10 ? 100 : 300 + index},200,${index === 20 ? -1 : 1}`,
    );
    await expect(read(lines("Date,Close,High,Volume", ...rows))).rejects.toThrow(
      "90 of 100 rows were rejected. The usual reason, as on line 12: the close 310 is above the high 200.",
    );
  });
});

import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TradingCalendar } from "../../../../src/market/calendar/calendar.ts";
import { readMinutes, readStockInfo } from "../../../../src/market/sources/kis/answers.ts";
import { failureOf } from "../../../../src/market/sources/kis/errors.ts";
import { fromCompactDay } from "../../../../src/platform/dates.ts";
import { startKisApp } from "../../../support/app.ts";
import { setSeoulClock } from "../../../support/clock.ts";
import { describeWith, sharedPath } from "../../../support/requirements.ts";

const wire = (path) => readFileSync(sharedPath(`market/wire/${path}`));
const rest = (name) => JSON.parse(wire(`kis-rest/${name}.json`));

/** The server on a stand-in that answers with the recordings. */
async function replay(answers = {}) {
  const masters = Object.fromEntries(
    readdirSync(sharedPath("market/wire/kis-master")).map((name) => [
      name,
      wire(`kis-master/${name}`),
    ]),
  );
  const { kis, app } = await startKisApp(
    {},
    { masters, stocks: ["005930", "000660", "000400", "088350"] },
  );
  kis.intercept = ({ name }) => answers[name] && { body: rest(answers[name]) };
  return { kis, app };
}

describeWith("shared", "KIS's recorded payloads", () => {
  test("a quote", async () => {
    setSeoulClock("2025-09-16 10:00");
    const { app } = await replay({ "inquire-price": "price-005930.recorded" });
    const { output } = rest("price-005930.recorded");
    const { data } = await app.query(`{ quote(code: "005930") {
      price change changePercent volume tradedValue open high low upperLimit lowerLimit halted per pbr marketCap
      tradingDay timestamp source stale stock { name } } }`);
    expect(data.quote).toEqual({
      price: +output.stck_prpr,
      change: output.stck_prpr - output.stck_sdpr,
      changePercent: +output.prdy_ctrt,
      volume: output.acml_vol,
      tradedValue: output.acml_tr_pbmn,
      open: +output.stck_oprc,
      high: +output.stck_hgpr,
      low: +output.stck_lwpr,
      upperLimit: +output.stck_mxpr,
      lowerLimit: +output.stck_llam,
      halted: false,
      per: +output.per,
      pbr: +output.pbr,
      marketCap: expect.toSatisfy((won) => Math.round(won / 1e8) === +output.hts_avls),
      tradingDay: "2025-09-16",
      timestamp: "2025-09-16T01:00:00.000Z",
      source: "KIS",
      stale: false,
      stock: { name: "삼성전자" },
    });
  });

  test("many quotes, with falls staying falls and an index row ignored", async () => {
    const { app } = await replay({ "intstock-multprice": "multi-price.doc" });
    const [samsung, hynix] = rest("multi-price.doc").output;
    const { data } = await app.query('{ quotes(codes: ["000660", "005930"]) { price change } }');
    expect(data.quotes).toEqual(
      [hynix, samsung].map((row) => ({
        price: +row.inter2_prpr,
        change: row.inter2_prpr - row.inter2_sdpr,
      })),
    );
  });

  test("a book, whose running totals end at KIS's own", async () => {
    const { app } = await replay({ "inquire-asking-price-exp-ccn": "order-book-000660.doc" });
    const { output1 } = rest("order-book-000660.doc");
    const { orderBook } = (
      await app.query('{ orderBook(code: "000660") { asks { total } bids { total } spread } }')
    ).data;
    expect([orderBook.asks[9].total, orderBook.bids[9].total]).toEqual([
      output1.total_askp_rsqn,
      output1.total_bidp_rsqn,
    ]);
    expect(orderBook.spread).toBe(output1.askp1 - output1.bidp1);
  });

  test("daily bars", async () => {
    const { app } = await replay({ "inquire-daily-itemchartprice": "daily-chart-005930.recorded" });
    const { data } = await app.query(`{ stock(code: "005930") {
      bars(from: "2025-01-01", to: "2025-01-31", adjusted: false) { nodes { date open close volume } } } }`);
    expect(data.stock.bars.nodes).toEqual(
      rest("daily-chart-005930.recorded")
        .output2.reverse()
        .map((row) => ({
          date: fromCompactDay(row.stck_bsop_date),
          open: +row.stck_oprc,
          close: +row.stck_clpr,
          volume: row.acml_vol,
        })),
    );
  });

  test("minutes, stock facts and errors", () => {
    const rows = rest("minute-rows-005930.recorded");
    const minutes = readMinutes({ output2: rows });
    expect(minutes.map(({ close }) => close)).toEqual(rows.map((row) => +row.stck_prpr));
    expect(new Date(minutes[0].timestamp).toISOString()).toBe("2025-09-15T06:30:00.000Z");
    expect(readStockInfo(rest("stock-info-000660.doc"), "000660")).toMatchObject({
      name: "SK하이닉스",
      market: "KOSPI",
    });
    const errors = [
      [500, "EGW00201.quoted"],
      [500, "EGW00123.quoted"],
      [403, "EGW00133.quoted"],
      [200, "OPSQ2001.recorded"],
    ];
    expect(
      errors.map(([status, name]) => failureOf(status, rest(`error-${name}`)).failure),
    ).toEqual(["throttled", "token-refused", "token-too-soon", "refused"]);
  });

  test("the built-in calendar agrees with KIS's", () => {
    const days = rest("holiday-20241201.recorded").output;
    const calendar = new TradingCalendar();
    expect(days.map((day) => calendar.isOpen(fromCompactDay(day.bass_dt)))).toEqual(
      days.map((day) => day.opnd_yn === "Y"),
    );
  });

  test("the master files", async () => {
    const { app } = await replay();
    const { data } = await app.query(`{
      shares: stocks(filter: { market: KOSPI, kinds: [COMMON, PREFERRED, SPAC] }) { totalCount }
      notes: stocks(filter: { kinds: [ETN] }, first: 1) { nodes { code } }
      found: stocks(filter: { search: "삼성전자" }, first: 2) { nodes { code kind sector } }
      stock(code: "247540") { name market } }`);
    expect(data).toEqual({
      // Group ST, and one foreign share.
      shares: { totalCount: 918 },
      notes: { nodes: [{ code: expect.stringMatching(/^Q\d{6}$/) }] },
      found: {
        nodes: [
          { code: "005930", kind: "COMMON", sector: "전기·전자" },
          expect.objectContaining({ code: "005935", kind: "PREFERRED" }),
        ],
      },
      stock: { name: "에코프로비엠", market: "KOSDAQ" },
    });
  });

  test("every trade frame reaches a stock graphql-ws client, before and after the selection is compiled", async () => {
    const { kis, app } = await replay();
    const frames = ["46x1-20260908", "46x3-20260223", "47x1-20260916", "47x3-20261002"].map(
      (name) => ({
        width: Number(name.slice(0, 2)),
        text: wire(`kis-ws/trade-${name}.quoted.txt`).toString().trimEnd(),
      }),
    );
    const expected = frames.flatMap(({ width, text }) => {
      const values = text.split("|")[3].split("^");
      return Array.from({ length: values.length / width }, (_, index) =>
        values.slice(index * width),
      ).map((record) => ({
        code: record[0],
        price: +record[2],
        change: +record[4],
        changePercent: +record[5],
        size: record[12],
        volume: record[13],
        timestamp: new Date(
          `${fromCompactDay(record[33])}T${record[1].match(/../g).join(":")}+09:00`,
        ).toISOString(),
      }));
    });
    const inbox = app
      .connect()
      .subscribe(
        'subscription { trades(codes: ["005930", "000400"]) { code price change changePercent size volume timestamp } }',
      );
    await expect.poll(() => kis.socket.registered.size).toBe(2);
    for (let round = 0; round < 5; round++) for (const { text } of frames) kis.socket.send(text);
    expect(expected).toHaveLength(8);
    expect(await inbox.count(40)).toEqual(Array(5).fill(expected).flat());
  });

  test.each([
    ["005930", 59],
    ["088350", 62],
  ])("the book frame of %s, %i fields wide", async (code, width) => {
    const { kis, app } = await replay();
    const inbox = app
      .connect()
      .subscribe(
        `subscription { orderBook(code: "${code}") { via spread asks { total } bids { total } } }`,
      );
    await expect.poll(() => kis.socket.registered.size).toBe(1);
    const frame = wire(`kis-ws/book-${width}.quoted.txt`).toString().trimEnd();
    kis.socket.send(frame);
    const streamed = () => inbox.values.find(({ via }) => via === "STREAM");
    await expect.poll(streamed).toBeDefined();
    const { spread, asks, bids } = streamed();
    const values = frame.split("^");
    expect([spread, asks[9].total, bids[9].total]).toEqual([
      values[3] - values[13],
      values[43],
      values[44],
    ]);
  });
});

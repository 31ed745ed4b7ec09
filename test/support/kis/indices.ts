import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { addDays, dayNumber, fromCompactDay } from "../../../src/platform/dates.ts";

const calendar = new TradingCalendar();
const CODES = { "0001": "KOSPI", 1001: "KOSDAQ", 2001: "KOSPI200" };
const HUNDREDTHS = { KOSPI: 250_000, KOSDAQ: 80_000, KOSPI200: 33_000 };
const CHART_ROWS = 50;

/** The invented bar of any index and day, which the KIS and KRX stand-ins both serve. */
export function inventIndexBar(code, date) {
  const close = HUNDREDTHS[code] + ((dayNumber(date) * 37) % 1000);
  return {
    date,
    open: (close - 111) / 100,
    high: (close + 207) / 100,
    low: (close - 333) / 100,
    close: close / 100,
    volume: 287_654_321,
    tradedValue: 11_222_333_444_555,
  };
}

const fieldsOf = (bar) => ({
  bstp_nmix_prpr: bar.close.toFixed(2),
  bstp_nmix_oprc: bar.open.toFixed(2),
  bstp_nmix_hgpr: bar.high.toFixed(2),
  bstp_nmix_lwpr: bar.low.toFixed(2),
  acml_vol: String(Math.floor(bar.volume / 1e3)),
  acml_tr_pbmn: String(Math.floor(bar.tradedValue / 1e6)),
});

const quoteOf = (query) => ({
  ...fieldsOf(inventIndexBar(CODES[query.FID_INPUT_ISCD], calendar.tradingDayAt(Date.now()))),
  bstp_nmix_prdy_vrss: "-1.61",
  bstp_nmix_prdy_ctrt: "-0.19",
});

function chartOf(query) {
  const [from, to] = [query.FID_INPUT_DATE_1, query.FID_INPUT_DATE_2].map(fromCompactDay);
  const [end] = [to, calendar.tradingDayAt(Date.now())].sort();
  const rows = [];
  let day = calendar.previousOpenDay(addDays(end, 1));
  for (; day >= from && rows.length < CHART_ROWS; day = calendar.previousOpenDay(day)) {
    const bar = inventIndexBar(CODES[query.FID_INPUT_ISCD], day);
    rows.push({ stck_bsop_date: day.replaceAll("-", ""), ...fieldsOf(bar) });
  }
  return rows.length > 0 ? rows : [{}];
}

const INDEX = ["FID_COND_MRKT_DIV_CODE", "FID_INPUT_ISCD"];

export const INDEX_QUOTATIONS = {
  "inquire-index-price": {
    trId: "FHPUP02100000",
    realOnly: true,
    parameters: INDEX,
    answer: (query) => ({ output: quoteOf(query) }),
  },
  "inquire-daily-indexchartprice": {
    trId: "FHKUP03500100",
    parameters: [...INDEX, "FID_INPUT_DATE_1", "FID_INPUT_DATE_2", "FID_PERIOD_DIV_CODE"],
    answer: (query) => ({ output1: quoteOf(query), output2: chartOf(query) }),
  },
};

/** @param key KIS's code of the index. */
export function indexFrame(key, level, time = "100000") {
  const values = { 0: key, 1: time, 2: level, 4: "1.10", 5: "300000", 6: "12000000", 9: "0.04" };
  const record = Object.assign(Array(30).fill("0"), values, { 10: level, 11: level, 12: level });
  return `0|H0UPCNT0|001|${record.join("^")}`;
}

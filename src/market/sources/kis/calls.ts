// The path, transaction id and parameters of each KIS REST call that we make.
import type { IndexCode } from "../../index-types.ts";
import type { KisCall } from "./client.ts";

/** The exchange: KRX, for KOSPI and KOSDAQ alike. `NX` would be Nextrade, and `UN` both merged. */
const EXCHANGE_CODE = "J";

/** The most codes that one `multiPrice` call accepts. */
export const MULTI_PRICE_CODES = 30;

/** These are KIS's own codes. KRX and pykrx give the same numbers to other indices. */
export const KIS_INDEX_CODES: Readonly<Record<IndexCode, string>> = {
  KOSPI: "0001",
  KOSDAQ: "1001",
  KOSPI200: "2001",
};

function indexCall(
  code: IndexCode,
  path: string,
  trId: string,
  query: Record<string, string> = {},
): KisCall {
  return {
    path,
    trId,
    query: { FID_COND_MRKT_DIV_CODE: "U", FID_INPUT_ISCD: KIS_INDEX_CODES[code], ...query },
    // Failures of a secondary call do not open the circuit breaker for the stocks' calls.
    isSecondary: true,
  };
}

function stockCall(
  code: string,
  path: string,
  trId: string,
  query: Record<string, string> = {},
): KisCall {
  return {
    path,
    trId,
    query: { FID_COND_MRKT_DIV_CODE: EXCHANGE_CODE, FID_INPUT_ISCD: code, ...query },
  };
}

/** KIS requires every parameter, even an empty one. Dates are `YYYYMMDD` and times `HHMMSS`. */
export const calls = {
  price: (code: string): KisCall => stockCall(code, "inquire-price", "FHKST01010100"),

  orderBook: (code: string): KisCall =>
    stockCall(code, "inquire-asking-price-exp-ccn", "FHKST01010200"),

  dailyChart: (code: string, from: string, to: string): KisCall =>
    stockCall(code, "inquire-daily-itemchartprice", "FHKST03010100", {
      FID_INPUT_DATE_1: from,
      FID_INPUT_DATE_2: to,
      FID_PERIOD_DIV_CODE: "D",
      // Raw prices. In the similar `inquire-daily-price`, "1" would mean adjusted ones.
      FID_ORG_ADJ_PRC: "1",
    }),

  todaysMinutes: (code: string, until: string): KisCall =>
    stockCall(code, "inquire-time-itemchartprice", "FHKST03010200", {
      FID_INPUT_HOUR_1: until,
      FID_PW_DATA_INCU_YN: "Y",
      FID_ETC_CLS_CODE: "",
    }),

  indexChart: (code: IndexCode, from: string, to: string): KisCall =>
    indexCall(code, "inquire-daily-indexchartprice", "FHKUP03500100", {
      FID_INPUT_DATE_1: from,
      FID_INPUT_DATE_2: to,
      FID_PERIOD_DIV_CODE: "D",
    }),

  // The calls below are not available with a paper trading (모의투자) key.

  indexPrice: (code: IndexCode): KisCall => indexCall(code, "inquire-index-price", "FHPUP02100000"),

  minutes: (code: string, date: string, until: string): KisCall =>
    stockCall(code, "inquire-time-dailychartprice", "FHKST03010230", {
      FID_INPUT_DATE_1: date,
      FID_INPUT_HOUR_1: until,
      FID_PW_DATA_INCU_YN: "Y",
      FID_FAKE_TICK_INCU_YN: "",
    }),

  multiPrice: (codes: readonly string[]): KisCall => ({
    path: "intstock-multprice",
    trId: "FHKST11300006",
    query: Object.fromEntries(
      codes.flatMap((code, index) => [
        [`FID_COND_MRKT_DIV_CODE_${index + 1}`, EXCHANGE_CODE],
        [`FID_INPUT_ISCD_${index + 1}`, code],
      ]),
    ),
  }),

  holidays: (from: string): KisCall => ({
    path: "chk-holiday",
    trId: "CTCA0903R",
    query: { BASS_DT: from, CTX_AREA_NK: "", CTX_AREA_FK: "" },
  }),

  stockInfo: (code: string): KisCall => ({
    path: "search-stock-info",
    trId: "CTPF1002R",
    query: { PRDT_TYPE_CD: "300", PDNO: code },
  }),
};

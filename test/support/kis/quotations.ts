import { INDEX_QUOTATIONS } from "./indices.ts";
import { bookOutputs, dailyRow, minuteRow, multiPriceRow, priceOutput } from "./payloads.ts";

const STOCK = ["FID_COND_MRKT_DIV_CODE", "FID_INPUT_ISCD"];

function minutesUntil(stock, date, time, rowCap) {
  const rows =
    stock.minutes?.filter(
      (minute) => (date ?? minute.date) === minute.date && minute.time <= time,
    ) ?? [];
  return { output1: {}, output2: rows.reverse().slice(0, rowCap).map(minuteRow) };
}

/** Each quotation call: its `tr_id`, the parameters it insists on, and its answer. */
export const QUOTATIONS = {
  ...INDEX_QUOTATIONS,
  "inquire-price": {
    trId: "FHKST01010100",
    parameters: STOCK,
    answer: (query, kis) => ({ output: priceOutput(kis.stock(query.FID_INPUT_ISCD)) }),
  },
  "inquire-asking-price-exp-ccn": {
    trId: "FHKST01010200",
    parameters: STOCK,
    answer: (query, kis) => bookOutputs(kis.stock(query.FID_INPUT_ISCD)),
  },
  "inquire-daily-itemchartprice": {
    trId: "FHKST03010100",
    parameters: [
      ...STOCK,
      "FID_INPUT_DATE_1",
      "FID_INPUT_DATE_2",
      "FID_PERIOD_DIV_CODE",
      "FID_ORG_ADJ_PRC",
    ],
    answer: (query, kis) => {
      const stock = kis.stock(query.FID_INPUT_ISCD);
      const rows = ((query.FID_ORG_ADJ_PRC === "0" && stock.adjustedBars) || stock.bars || [])
        .map(dailyRow)
        .filter(
          ({ stck_bsop_date: date }) =>
            date >= query.FID_INPUT_DATE_1 && date <= query.FID_INPUT_DATE_2,
        );
      return {
        output1: {
          stck_prpr: String(stock.price),
          prdy_vrss: String(stock.price - stock.base),
          lstn_stcn: String(stock.shares),
          hts_kor_isnm: stock.name ?? "",
        },
        output2: rows.length > 0 ? rows.reverse().slice(0, 100) : [{}],
      };
    },
  },
  "inquire-time-itemchartprice": {
    trId: "FHKST03010200",
    parameters: [...STOCK, "FID_INPUT_HOUR_1", "FID_PW_DATA_INCU_YN", "FID_ETC_CLS_CODE"],
    answer: (query, kis) =>
      minutesUntil(kis.stock(query.FID_INPUT_ISCD), undefined, query.FID_INPUT_HOUR_1, 30),
  },
  "inquire-time-dailychartprice": {
    trId: "FHKST03010230",
    realOnly: true,
    parameters: [
      ...STOCK,
      "FID_INPUT_DATE_1",
      "FID_INPUT_HOUR_1",
      "FID_PW_DATA_INCU_YN",
      "FID_FAKE_TICK_INCU_YN",
    ],
    answer: (query, kis) =>
      minutesUntil(
        kis.stock(query.FID_INPUT_ISCD),
        query.FID_INPUT_DATE_1,
        query.FID_INPUT_HOUR_1,
        120,
      ),
  },
  "intstock-multprice": {
    trId: "FHKST11300006",
    realOnly: true,
    parameters: ["FID_COND_MRKT_DIV_CODE_1", "FID_INPUT_ISCD_1"],
    // Backwards, because the order of the rows is not promised.
    answer: (query, kis) => ({
      output: Array.from({ length: 30 }, (_, index) => query[`FID_INPUT_ISCD_${30 - index}`])
        .filter((code) => kis.stocks.has(code))
        .map((code) => multiPriceRow(kis.stock(code))),
    }),
  },
  "chk-holiday": {
    trId: "CTCA0903R",
    realOnly: true,
    parameters: ["BASS_DT", "CTX_AREA_NK", "CTX_AREA_FK"],
    answer: (_, kis) => ({
      output: (kis.closedDays ?? []).map((day) => ({ bass_dt: day, tr_day_yn: "Y", opnd_yn: "N" })),
    }),
  },
  "search-stock-info": {
    trId: "CTPF1002R",
    realOnly: true,
    parameters: ["PRDT_TYPE_CD", "PDNO"],
    answer: ({ PDNO }, kis) => ({
      output: {
        pdno: `00000A${PDNO}`,
        prdt_abrv_name: kis.stock(PDNO).name,
        mket_id_cd: "KNX",
        ...kis.stock(PDNO).info,
      },
    }),
  },
};

import { zipSync } from "fflate";
import iconv from "iconv-lite";

// Invented values in KIS's wire formats.

const asText = (fields) =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String(value)]));
const percent = (price, base) => (base ? ((price - base) / base) * 100 : 0).toFixed(2);
const sign = (price, base) => (price > base ? 2 : price < base ? 5 : 3);

export const UNKNOWN = {
  price: 0,
  base: 0,
  open: 0,
  high: 0,
  low: 0,
  volume: 0,
  value: 0,
  shares: 0,
  eps: 0,
  bps: 0,
};

export function inventStock(code, fields = {}) {
  return {
    code,
    name: `시험${code}`,
    price: 10_100,
    base: 10_000,
    open: 10_050,
    high: 10_200,
    low: 9900,
    volume: 1000,
    value: 10_080_000,
    shares: 3_000_000_000,
    eps: 500,
    bps: 20_000,
    halted: false,
    bars: [],
    minutes: [],
    ...fields,
  };
}

export function priceOutput({
  code,
  price,
  base,
  open,
  high,
  low,
  volume,
  value,
  shares,
  eps,
  bps,
  halted,
}) {
  return asText({
    stck_shrn_iscd: code,
    iscd_stat_cls_code: halted ? 58 : 55,
    temp_stop_yn: "N",
    stck_prpr: price,
    prdy_vrss: price - base,
    prdy_vrss_sign: sign(price, base),
    prdy_ctrt: percent(price, base),
    stck_oprc: open,
    stck_hgpr: high,
    stck_lwpr: low,
    stck_sdpr: base,
    stck_mxpr: Math.round(base * 1.3),
    stck_llam: Math.round(base * 0.7),
    acml_vol: volume,
    acml_tr_pbmn: value,
    lstn_stcn: shares,
    eps: eps.toFixed(2),
    bps: bps.toFixed(2),
    per: (eps ? price / eps : 0).toFixed(2),
    pbr: (bps ? price / bps : 0).toFixed(2),
  });
}

export function multiPriceRow(stock) {
  const single = priceOutput(stock);
  return {
    inter_shrn_iscd: stock.code,
    inter2_prpr: single.stck_prpr,
    inter2_prdy_vrss: single.prdy_vrss,
    prdy_vrss_sign: single.prdy_vrss_sign,
    prdy_ctrt: single.prdy_ctrt,
    inter2_oprc: single.stck_oprc,
    inter2_hgpr: single.stck_hgpr,
    inter2_lwpr: single.stck_lwpr,
    inter2_mxpr: single.stck_mxpr,
    inter2_llam: single.stck_llam,
    acml_vol: single.acml_vol,
    acml_tr_pbmn: single.acml_tr_pbmn,
  };
}

const tenLevels = (levels) => Array.from({ length: 10 }, (_, index) => levels[index] ?? [0, 0]);

export function bookOutputs({
  code,
  price,
  asks = price ? [[price + 10, 5]] : [],
  bids = price ? [[price, 7]] : [],
  bookTime,
}) {
  const side = (name, levels) =>
    tenLevels(levels).flatMap(([levelPrice, volume], index) => [
      [`${name}${index + 1}`, levelPrice],
      [`${name}_rsqn${index + 1}`, volume],
    ]);
  return {
    output1: asText({
      aspr_acpt_hour: bookTime ?? "093000",
      ...Object.fromEntries([...side("askp", asks), ...side("bidp", bids)]),
    }),
    output2: asText({ stck_prpr: price, stck_shrn_iscd: code }),
  };
}

export function dailyRow({
  date,
  close,
  open = close,
  high = close,
  low = close,
  volume = 100,
  change = 0,
  value,
}) {
  return asText({
    stck_bsop_date: date.replaceAll("-", ""),
    stck_oprc: open,
    stck_hgpr: high,
    stck_lwpr: low,
    stck_clpr: close,
    acml_vol: volume,
    acml_tr_pbmn: value ?? close * Number(volume),
    prdy_vrss: change,
    mod_yn: volume ? "N" : "Y",
  });
}

export function minuteRow({ date, time, price, volume, runningValue }) {
  const prices = { stck_prpr: price, stck_oprc: price, stck_hgpr: price, stck_lwpr: price };
  return asText({
    stck_bsop_date: date,
    stck_cntg_hour: time,
    ...prices,
    cntg_vol: volume,
    acml_tr_pbmn: runningValue,
  });
}

const frame = (trId, records) =>
  `0|${trId}|${String(records.length).padStart(3, "0")}|${records.flat().join("^")}`;

export function tradeFrame(trades, width = 47) {
  const records = trades.map(
    ({
      code,
      price,
      base = 10_000,
      size = 1,
      volume,
      time = "100000",
      date = "20260310",
      session = 0,
    }) =>
      Object.assign(Array(width).fill(0), {
        0: code,
        1: time,
        2: price,
        3: sign(price, base),
        4: price - base,
        5: percent(price, base),
        7: base,
        8: Math.max(price, base),
        9: Math.min(price, base),
        12: size,
        13: volume,
        14: BigInt(volume) * BigInt(base),
        21: 1,
        33: date,
        35: "N",
        ...(width > 46 && { 46: session }),
      }),
  );
  return frame("H0STCNT0", records);
}

export function bookFrame({ code, asks, bids, time = "100000" }, width = 62) {
  const column = (levels, index) => tenLevels(levels).map((level) => level[index]);
  const values = [
    code,
    time,
    0,
    ...column(asks, 0),
    ...column(bids, 0),
    ...column(asks, 1),
    ...column(bids, 1),
  ];
  return frame("H0STASP0", [Object.assign(Array(width).fill(0), values)]);
}

function zipOfLines(name, length, lines) {
  const bytes = lines.map((fields) => {
    const line = Buffer.alloc(length + 1, " ");
    for (const [offset, text] of Object.entries(fields)) {
      iconv.encode(text, "cp949").copy(line, Number(offset));
    }
    line[length] = 0x0a;
    return line;
  });
  return Buffer.from(zipSync({ [name]: Buffer.concat(bytes) }));
}

export function masterFiles(stocks, extraKosdaq = [{ code: "999990", name: "코스닥시험" }]) {
  const common = ({ code, name, group = "ST", sector = "0000" }) => ({
    0: code,
    9: `KR7${code}000`,
    21: name,
    61: group,
    64: `9001${sector}0000`,
  });
  const kospi = stocks.filter(({ market = "KOSPI" }) => market === "KOSPI");
  const kosdaq = [...stocks.filter(({ market }) => market === "KOSDAQ"), ...extraKosdaq];
  const listing = ({ listedOn, shares = 0, marketCap = 0 }, offset, capOffset, usualDay) => ({
    [offset]: listedOn?.replaceAll("-", "") ?? usualDay,
    [offset + 8]: String(Math.floor(shares / 1000)).padStart(15, "0"),
    [capOffset]: String(Math.round(marketCap / 1e8)).padStart(9, "0"),
  });
  return {
    "idxcode.mst.zip": zipOfLines("idxcode.mst", 45, [{ 0: "09001제조" }, { 0: "09002반도체" }]),
    "kospi_code.mst.zip": zipOfLines(
      "kospi_code.mst",
      288,
      kospi.map((stock) => ({
        ...common(stock),
        121: "N",
        ...listing(stock, 166, 273, "20200102"),
      })),
    ),
    "kosdaq_code.mst.zip": zipOfLines(
      "kosdaq_code.mst",
      282,
      kosdaq.map((stock) => ({
        ...common(stock),
        116: "N",
        ...listing(stock, 161, 267, "20210104"),
      })),
    ),
  };
}

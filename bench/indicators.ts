import assert from "node:assert/strict";
import { createRequire } from "node:module";
import peer from "technicalindicators";
import { Calculation } from "../dist/market/indicators/calculation.js";
import { CLASSIC_INDICATORS } from "../dist/market/indicators/metrics.js";
import { inventBars } from "./support/market.ts";
import { cpuMs, median, printTable } from "./support/report.ts";

const STOCKS = 2800;
const BARS = 2500;
/** Distinct series, taken in turn. The slow peer runs each once, and its time is scaled up. */
const SAMPLE = 28;
const SMAS = [5, 20, 60, 120, 200];
const ROCS = [1, 5, 20, 60, 120, 240];

const series = Array.from({ length: SAMPLE }, (_, index) => {
  const bars = inventBars(String(index), BARS);
  const column = (name) => bars.map((bar) => bar[name]);
  return { bars, high: column("high"), low: column("low"), close: column("close"), volume: column("volume") };
});

// Each returns the last 5-day mean, as a check that all calculate the same thing.
const tickscan = ({ bars }) => new Calculation(CLASSIC_INDICATORS, bars, []).finish()[0].at(-1);

function technicalIndicators({ high, low, close, volume }) {
  const [values, bars] = [close, { high, low, close, volume }];
  for (const period of [12, 26]) peer.ema({ period, values });
  for (const period of ROCS) peer.roc({ period, values });
  peer.rsi({ period: 14, values });
  peer.macd({ values, fastPeriod: 12, slowPeriod: 26, signalPeriod: 9 });
  peer.bollingerbands({ period: 20, stdDev: 2, values });
  for (const name of ["atr", "adx", "mfi", "williamsr", "obv"]) peer[name]({ ...bars, period: 14 });
  peer.stochastic({ ...bars, period: 14, signalPeriod: 3 });
  peer.cci({ ...bars, period: 20 });
  return SMAS.map((period) => peer.sma({ period, values }))[0].at(-1);
}

/** It compiles C when installed, so it is no dependency: `npm install --no-save talib` adds this row. */
function loadTalib() {
  let talib;
  try {
    talib = createRequire(import.meta.url)("talib");
  } catch {
    console.log("\nTA-Lib is left out. `npm install --no-save talib` adds it.");
    return undefined;
  }
  return ({ high, low, close, volume }) => {
    const call = (name, options = {}) =>
      talib.execute({
        name,
        startIdx: 0,
        endIdx: BARS - 1,
        inReal: close,
        high,
        low,
        close,
        volume,
        ...options,
      });
    const over = (name, period) => call(name, { optInTimePeriod: period });
    for (const period of [12, 26]) over("EMA", period);
    for (const period of ROCS) over("ROC", period);
    for (const name of ["RSI", "ATR", "ADX", "MFI", "WILLR"]) over(name, 14);
    over("CCI", 20);
    call("OBV");
    call("MACD", { optInFastPeriod: 12, optInSlowPeriod: 26, optInSignalPeriod: 9 });
    call("BBANDS", { optInTimePeriod: 20, optInNbDevUp: 2, optInNbDevDn: 2, optInMAType: 0 });
    call("STOCH", {
      optInFastK_Period: 14,
      optInSlowK_Period: 3,
      optInSlowK_MAType: 0,
      optInSlowD_Period: 3,
      optInSlowD_MAType: 0,
    });
    return SMAS.map((period) => over("SMA", period))[0].result.outReal.at(-1);
  };
}

export async function run() {
  const talib = loadTalib();
  const contenders = [
    ["`technicalindicators`, scaled from 28 stocks", technicalIndicators, SAMPLE],
    ...(talib ? [["TA-Lib through npm `talib`, scaled from 112 stocks", talib, 4 * SAMPLE]] : []),
    ["Tickscan", tickscan, STOCKS],
  ];
  const results = [];
  for (const [name, calculate, stocks] of contenders) {
    assert.ok(Math.abs(calculate(series[0]) / tickscan(series[0]) - 1) < 1e-9);
    const samples = [];
    for (let round = 0; round < 3; round++) {
      const ms = await cpuMs(() => {
        for (let stock = 0; stock < stocks; stock++) calculate(series[stock % SAMPLE]);
      });
      samples.push((ms * STOCKS) / stocks / 1000);
    }
    results.push({ name, seconds: median(samples) });
  }
  printTable(
    `The 28 columns for ${STOCKS} stocks of ${BARS} bars`,
    results.map(({ name, seconds }) => ({
      Library: name,
      CPU: `${seconds.toFixed(2)} s`,
      "Times faster": (results[0].seconds / seconds).toFixed(0),
    })),
  );
}

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import peer from "technicalindicators";
import { Calculation } from "../dist/market/indicators/calculation.js";
import { CLASSIC_INDICATORS } from "../dist/market/indicators/metrics.js";
import { packagePath } from "../src/platform/package.ts";
import { inventBars } from "./support/market.ts";
import { cpuMs, median, printTable } from "./support/report.ts";
import { scratchFolder, withLifetime } from "./support/servers.ts";

const STOCKS = 2800;
const BARS = 2500;
/** Distinct series, taken in turn. The slow peer runs each once, and its time is scaled up. */
const SAMPLE = 28;
const SMAS = [5, 20, 60, 120, 200];
const ROCS = [1, 5, 20, 60, 120, 240];

const series = Array.from({ length: SAMPLE }, (_, index) => {
  const bars = inventBars(String(index), BARS);
  const column = (name) => bars.map((bar) => bar[name]);
  return {
    bars,
    high: column("high"),
    low: column("low"),
    close: column("close"),
    volume: column("volume"),
  };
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

/** The C library inside npm `talib`, called from C, because the package's own binding costs far more than it does. */
function talibSeconds(folder) {
  const library = packagePath("node_modules/talib/src/lib");
  if (!existsSync(`${library}/lib/libta_func_csr.a`)) {
    console.log("\nTA-Lib is left out. With a C compiler, `npm install --no-save talib` adds it.");
    return undefined;
  }
  const [program, archives] = [
    join(folder, "talib"),
    ["func", "common"].map((name) => `${library}/lib/libta_${name}_csr.a`),
  ];
  execFileSync("cc", [
    "-O2",
    `-I${library}/include`,
    packagePath("bench/peers/talib.c"),
    ...archives,
    "-lm",
    "-o",
    program,
  ]);
  const input = Float64Array.from(
    series.flatMap(({ high, low, close, volume }) => [...high, ...low, ...close, ...volume]),
  );
  const runs = [1, 2, 3].map(() =>
    execFileSync(program, [STOCKS, SAMPLE, BARS], {
      input: Buffer.from(input.buffer),
      encoding: "utf8",
    }).split(" "),
  );
  assert.ok(Math.abs(runs[0][1] / tickscan(series.at(-1)) - 1) < 1e-9);
  return median(runs.map(([seconds]) => Number(seconds)));
}

export async function run() {
  const contenders = [
    ["`technicalindicators`, scaled from 28 stocks", technicalIndicators, SAMPLE],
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
  const seconds = await withLifetime(async (lifetime) =>
    talibSeconds(await scratchFolder(lifetime)),
  );
  if (seconds) results.push({ name: "TA-Lib in C, reusing its buffers", seconds });
  printTable(
    `The 28 columns for ${STOCKS} stocks of ${BARS} bars`,
    results.map(({ name, seconds }) => ({
      Library: name,
      CPU: `${seconds.toFixed(2)} s`,
      "Times faster": (results[0].seconds / seconds).toFixed(0),
    })),
  );
}

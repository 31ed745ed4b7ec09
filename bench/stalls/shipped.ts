import { readdirSync, readFileSync } from "node:fs";
import { getOperationAST, parse, print, separateOperations } from "graphql";
import { packagePath } from "../../src/platform/package.ts";
import { slice } from "../archive/workload.ts";
import { inventBars, STORED_DAYS } from "../support/market.ts";
import { overSocket, post } from "./client.ts";

const RUNS = 50;
/** The server has no key to load history with. */
const LEFT_OUT = "HistoryLoadStart";
const FILTER = {
  all: [{ where: { metric: "RSI_14", op: "LT", value: 70 } }, { not: { halted: true } }],
};
const BACKTEST = {
  rankBy: [{ metric: "ROC_20", direction: "DESC" }],
  hold: 20,
  rebalance: "MONTH",
  from: "2023-01-02",
  to: "2024-12-30",
};
/** A Sunday, on which a pipeline has nothing to do. */
const CLOSED_DAY = "2024-12-01";

/** The variables of each run. An operation that is not named here gets the samples. */
function variablesOf(name, samples, run) {
  const instance = { uid: "2.25.1.1.0" };
  const prices = () => {
    const rows = inventBars(samples.code, STORED_DAYS).map(({ date, close, volume }) => [
      date,
      close,
      volume,
    ]);
    return new File([["date,close,volume", ...rows].join("\n")], "prices.csv");
  };
  const special = {
    Study: () => ({ uid: "2.25.1" }),
    SeriesInstances: () => ({ uid: "2.25.1.1" }),
    InstanceDisplay: () => instance,
    InstanceAttributes: () => instance,
    DicomStore: () => ({ files: [new File([slice(500, run)], "slice.dcm")], replace: true }),
    Bars: () => ({ first: STORED_DAYS }),
    Chart: () => ({ last: STORED_DAYS }),
    StockChart: () => ({ last: STORED_DAYS }),
    Screen: () => ({ filter: FILTER }),
    ScreenCsv: () => ({ filter: FILTER }),
    ScreenSave: () => ({ name: `saved ${run}`, filter: FILTER }),
    ScreenDelete: () => ({ name: `saved ${run}` }),
    AlertCreate: () => ({ kind: "PRICE_ABOVE", threshold: 1e9 }),
    AlertDelete: () => ({ id: String(401 + run) }),
    RunStart: () => ({ pipeline: "daily_price_ingestion", date: CLOSED_DAY }),
    BackfillStart: () => ({ from: CLOSED_DAY, to: CLOSED_DAY }),
    PricesImport: () => ({ files: [prices()], index: null, dryRun: true }),
    FilesImport: () => ({ files: [prices()], index: null, dryRun: true }),
    WatchQuotes: () => ({ codes: samples.codes.slice(0, 40) }),
    WatchTrades: () => ({ codes: samples.codes.slice(0, 40) }),
  };
  if (name.startsWith("Backtest")) return { input: BACKTEST };
  return { ...samples, ...special[name]?.() };
}

function formOf(query, { files: [file], ...variables }) {
  const form = new FormData();
  form.set("operations", JSON.stringify({ query, variables: { ...variables, files: [null] } }));
  form.set("map", JSON.stringify({ 0: ["variables.files.0"] }));
  form.set("0", file);
  return form;
}

/** Each operation of the SDK and the console. One that lacks a variable fails the benchmark. */
export function shippedOperations(server, samples) {
  const folder = packagePath("schema/operations");
  const text = readdirSync(folder).map((file) => readFileSync(`${folder}/${file}`, "utf8"));
  const { [LEFT_OUT]: _, ...operations } = separateOperations(parse(text.join("\n")));
  return Object.entries(operations).map(([name, document]) => {
    const query = print(document);
    const { operation, variableDefinitions } = getOperationAST(document);
    const declared = variableDefinitions.map(({ variable }) => variable.name.value);
    const sendOnce = (run) => {
      const all = Object.entries(variablesOf(name, samples, run));
      const variables = Object.fromEntries(all.filter(([key]) => declared.includes(key)));
      if (operation === "subscription") return overSocket(server, { query, variables }, 30);
      return post(server, variables.files ? formOf(query, variables) : { query, variables });
    };
    const send = async () => {
      let largest = 0;
      for (let run = 0; run < RUNS; run++) largest = Math.max(largest, await sendOnce(run));
      return largest;
    };
    return { name: `\`${name}\``, send };
  });
}

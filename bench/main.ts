import { cpus } from "node:os";

/** `npm run bench` runs these. The others take longer, and run when named. */
const DEFAULT_SUITES = ["fanout", "crowd", "queries", "timers"];
const SUITES = [
  ...DEFAULT_SUITES,
  "indicators",
  "import",
  "financials",
  "export",
  "screens",
  "backtest",
  "stalls",
  "ingestion",
  "dicom",
  "archive",
  "faults",
  "soak",
];

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !SUITES.includes(name));
if (unknown) {
  throw new Error(`No benchmark is named ${unknown}. Choose from: ${SUITES.join(", ")}.`);
}

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of wanted.length > 0 ? wanted : DEFAULT_SUITES) {
  await (await import(`./${name}.ts`)).run();
}

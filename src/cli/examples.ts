import type { Command } from "commander";

/** For each command, the lines that its help shows, without the leading `tickscan`. */
const EXAMPLES: Readonly<Record<string, readonly string[]>> = {
  "": ["serve", "load --years 3", "import ~/Downloads/prices", "help import"],
  serve: ["serve", "serve --port 8080 --data-dir ~/tickscan"],
  load: ["load --years 10 --dry-run", "load --years 3"],
  import: [
    "import ~/Downloads/prices",
    "import samsung.csv --code 005930 --basis adjusted --dry-run",
  ],
  export: ["export market.parquet --from 2025-01-01 --adjusted --metric RSI_14"],
  backtest: [
    "backtest --preset UPTREND --rank ROC_60:desc --from 2024-01-02 --benchmark KOSPI",
    "backtest --saved my-screen --from 2024-01-02 --hold 10 --rebalance week --trades trades.csv",
  ],
  run: ["run daily_price_ingestion", "run daily_price_ingestion --date 2026-01-02 --to 2026-03-31"],
  worker: ["worker"],
  key: ["key create my-program", "key list"],
  "key create": ["key create my-program --scope market:write --rate 50"],
  "key list": ["key list --json"],
  "key revoke": ["key revoke my-program"],
  schema: ["schema > schema.graphql"],
  doctor: ["doctor", "doctor --save-answers answers.json"],
  backup: ["backup ~/backups/2026-12-20"],
  restore: ["restore ~/backups/2026-12-20 --data-dir ~/tickscan-restored"],
  dicom: ["dicom dump slice.dcm", "dicom import /media/cdrom"],
  "dicom dump": ["dicom dump slice.dcm --json"],
  "dicom convert": ["dicom convert slice.dcm uncompressed.dcm --syntax explicit"],
  "dicom render": ["dicom render slice.dcm slice.png --window 40,400"],
  "dicom import": ["dicom import /media/cdrom study.zip"],
};

/** Adds examples to the help of a command and of all its subcommands. */
export function addExamples(command: Command, path: readonly string[] = []): void {
  const lines = EXAMPLES[path.join(" ")]?.map((example) => `  tickscan ${example}`);
  if (lines) command.addHelpText("after", ["", "Examples:", ...lines].join("\n"));
  for (const child of command.commands) addExamples(child, [...path, child.name()]);
}

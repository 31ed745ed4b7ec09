// Declares `tickscan backtest` and its options. The backtest itself is loaded only when it runs.
import { type Command, InvalidArgumentError } from "commander";
import { expandHome } from "../platform/files/home.ts";
import { dataDirOption, parseDay } from "./options.ts";

export function addBacktestCommand(program: Command): void {
  program
    .command("backtest")
    .description("print what a screen would have earned, and optionally write its trades")
    .argument(
      "[file]",
      "a JSON file with the API's BacktestInput; the options override it",
      expandHome,
    )
    .option("--saved <name>", "use this saved screen")
    .option("--preset <name>", "use this preset, such as UPTREND", toEnumValue)
    .option("--filter <json>", "use this ScreenFilter")
    .option(
      "--rank <factor>",
      "METRIC:asc or METRIC:desc, with an optional :WEIGHT; repeat it for more (default: the screen's order)",
      collectRankFactor,
    )
    .option("--from <day>", "the first day of trading", parseDay)
    .option("--to <day>", "the last day (default: the latest stored)", parseDay)
    .option("--hold <number>", "how many stocks to hold (default: 20)", parseNumber)
    .option(
      "--rebalance <period>",
      "day, week, month, quarter, half-year or year (default: month)",
      toEnumValue,
    )
    .option("--capital <won>", "the cash at the start (default: 100000000)", parseNumber)
    .option("--fee <percent>", "the fee on each trade (default: 0.015)", parseNumber)
    .option("--slippage <percent>", "how much worse than the open (default: 0)", parseNumber)
    .option(
      "--max-traded-value <percent>",
      "the largest share of a day's traded value that an order may take",
      parseNumber,
    )
    .option("--benchmark <index>", "compare with KOSPI, KOSDAQ or KOSPI200", toEnumValue)
    .option(
      "--risk-free <percent>",
      "the yearly rate for the Sharpe ratio (default: 0)",
      parseNumber,
    )
    .option("--trades <file>", "write every trade to this .csv file", expandHome)
    .addOption(dataDirOption())
    .action(async (file, options) => (await import("./backtest.ts")).backtest(file, options));
}

function toEnumValue(text: string): string {
  return text.toUpperCase().replaceAll("-", "_");
}

function parseNumber(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) {
    throw new InvalidArgumentError("Write a plain number, such as 20 or 0.015.");
  }
  return Number(text);
}

function collectRankFactor(text: string, earlier: object[] = []): object[] {
  const [, metric, direction, weight] =
    /^(\w+):(ASC|DESC)(?::(.+))?$/.exec(text.toUpperCase()) ?? [];
  if (!metric) throw new InvalidArgumentError("Write it as MARKET_CAP:asc or ROC_60:desc:2.");
  return [...earlier, { metric, direction, weight: weight ? parseNumber(weight) : 1 }];
}

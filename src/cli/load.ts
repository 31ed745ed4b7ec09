import { createInterface } from "node:readline/promises";
import { firstDayOfYears, type LoadPlan } from "../market/loading/history-load.ts";
import { SetupError } from "../platform/errors.ts";
import type { CommonOptions } from "./options.ts";
import { withRunReporter } from "./run-reporter.ts";

interface LoadOptions extends CommonOptions {
  readonly years: number;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

/**
 * `tickscan load`. Prints the calls and time needed to load years of history, then starts the load
 * and prints its progress.
 */
export function load(options: LoadOptions): Promise<void> {
  return withRunReporter(
    { ...options, runsJobs: !options.dryRun },
    async ({ market }, reporter) => {
      if (!market) throw new SetupError("The market module is off. Add market to MODULES.");
      const { historyLoad } = market;
      const latest = await historyLoad.latestRun();
      const running = latest?.status === "RUNNING" ? latest : undefined;
      const from = running?.date ?? firstDayOfYears(options.years);
      if (running) {
        console.log(`Run ${running.id} is already loading history, so this continues it.`);
      }
      console.log(describePlan(await historyLoad.plan(from)));
      if (options.dryRun) return true;
      const mayStart = running || options.yes || (await confirm());
      if (!mayStart) return true;
      console.log("Ctrl-C stops the load, and the same command continues it.");
      const { run, started } = await historyLoad.start(from);
      return reporter.run(run.id, { isResumed: !started });
    },
  );
}

function describePlan(plan: LoadPlan): string {
  const { source, from, to, total, done, calls, seconds, quotaWaits, statementDays } = plan;
  const unit = plan.unit === "DAY" ? "trading days" : "stocks";
  const lines = [
    `From ${source}: ${total.toLocaleString("en")} ${unit}, ${from} to ${to}. ${done.toLocaleString("en")} are loaded already.`,
    `The rest needs about ${calls.toLocaleString("en")} calls and ${describeDuration(seconds)}.`,
  ];
  if (quotaWaits > 0) {
    const times = quotaWaits === 1 ? "once" : `${quotaWaits} times`;
    lines.push(
      `That is more than today's quota, so it also waits ${times} until midnight in Seoul.`,
    );
  }
  if (source === "KIS") {
    lines.push(
      "KIS has no delisted stocks and no old market caps. They will be missing, so backtests will look",
      "better than they should, and past days will have no PER. With KRX_API_KEY, both are loaded.",
    );
  }
  if (statementDays !== null) {
    lines.push(
      `Statements follow from DART, largest companies first, in about ${statementDays} days. Importing its bulk files is faster.`,
    );
  }
  return lines.join("\n");
}

function describeDuration(seconds: number): string {
  const minutes = Math.max(1, Math.round(seconds / 60));
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** A script has no terminal, and is not asked. */
async function confirm(): Promise<boolean> {
  if (!process.stdin.isTTY) return true;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  // Ctrl-C and Ctrl-D close the input, which means no.
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("n")));
  const answer = await Promise.race([terminal.question("Start? [Y/n] ").catch(() => "n"), closed]);
  terminal.close();
  // ㅛ is the Y key on a Korean keyboard.
  return /^(|y|yes|ㅛ|네|예)$/i.test(answer.trim());
}

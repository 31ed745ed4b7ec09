import type { Database } from "../../platform/database/database.ts";
import { addDays, seoulDay } from "../../platform/dates.ts";
import { SetupError } from "../../platform/errors.ts";
import type { Lifetime } from "../../platform/lifetime.ts";
import { DartClient, MAX_LIST_DAYS, type ReportRequest } from "../sources/dart/client.ts";
import { readFiling } from "../sources/dart/filings.ts";
import { DartHttp } from "../sources/dart/http.ts";
import type { DartSettings } from "../sources/dart/settings.ts";
import type { AnswerLog } from "./answer-log.ts";
import { type Probe, unexpectedResponse } from "./probe.ts";

/** SK hynix's report for the third quarter of 2024. An interim report has the most fields. */
const SAMPLE_REPORT: ReportRequest = { corpCode: "00164779", periodEnd: "2024-09-30", quarter: 3 };

/** One probe (test call) for each kind of call that the DART pipelines make. */
export function dartProbes(
  settings: DartSettings,
  db: Database,
  answers: AnswerLog,
  lifetime: Lifetime,
): Probe[] {
  answers.addSecret(settings.apiKey);
  const onAnswer = (request: string, status: number, text: string): void =>
    answers.add({ source: "DART", request, status, text });
  const http = lifetime.own(new DartHttp(settings, db, { onAnswer }));
  const dart = new DartClient(http);

  const checkKey = async (): Promise<string> => {
    const today = seoulDay(Date.now());
    const page = await dart.filingPage(addDays(today, 1 - MAX_LIST_DAYS), today, 1, "desc");
    if (page && !page.rows.some(readFiling)) {
      throw unexpectedResponse("no filing is a periodic report");
    }
    const { callsLeft } = await http.quota.usageToday();
    return `accepted; ${callsLeft} of ${settings.callsPerDay} calls are left today`;
  };
  const checkCompanies = async (): Promise<string> =>
    `${(await dart.companies()).length} companies have a stock code`;
  const checkReport = async (): Promise<string> => {
    const answer = await dart.statements(SAMPLE_REPORT, "CONSOLIDATED");
    if (!answer) {
      throw new SetupError("DART has no statements for a report that is known to exist.");
    }
    const statements = Object.values(answer.statements);
    const hasAmounts = statements.every((lines) =>
      lines.some(({ accountId, current, prior }) => accountId && current && prior),
    );
    if (!hasAmounts) {
      throw unexpectedResponse("a statement has no line with an account id and amounts");
    }
    const dividends = await dart.dividends(SAMPLE_REPORT);
    if (!dividends || dividends.perCommonShare === null) {
      throw unexpectedResponse("it has no dividends");
    }
    return `${statements.flat().length} lines and the dividends of one report were read`;
  };
  return [
    { name: "DART key", run: checkKey, skipRestOnFailure: true },
    { name: "DART list", run: checkCompanies },
    { name: "DART report", run: checkReport },
  ];
}

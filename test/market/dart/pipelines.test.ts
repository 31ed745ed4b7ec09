import { expect, test } from "vitest";
import { startApp } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { file } from "../../support/dart/filings.ts";
import { DartStandIn } from "../../support/dart/stand-in.ts";
import { startRecipients } from "../../support/mail.ts";
import { runPipeline, settle } from "../../support/pipelines.ts";

const STATUS = "{ dartStatus { wantedFrom wantedReports pendingReports daysLeft callsLeft } }";

test("a server continues a backfill the next morning, and alerts without the key when it is refused", async () => {
  setSeoulClock("2025-09-01 22:00");
  const [dart, recipients] = [await DartStandIn.start(), await startRecipients()];
  for (const year of [2018, 2019, 2020]) file(dart, "100010", `${year}-12-31`);
  const limits = { DART_CALLS_PER_DAY: "54", MODULES: "market" };
  const app = await startApp({ ...dart.environment, ...recipients.environment, ...limits });
  await app.jobs.setPaused(app.jobs.runner.pipeline("daily_price_ingestion"), true);
  expect(await app.ask(STATUS)).toMatchObject({ wantedFrom: null, callsLeft: 54 });

  expect((await runPipeline(app, "2018-01-01", "dart_backfill")).status).toBe("SUCCEEDED");
  expect(await app.ask(STATUS)).toEqual({
    wantedFrom: "2018-01-01",
    wantedReports: 3,
    pendingReports: 1,
    daysLeft: 1,
    callsLeft: 0,
  });

  setSeoulClock("2025-09-02 05:00");
  await settle(app);
  expect(await app.ask(STATUS)).toMatchObject({ pendingReports: 0, daysLeft: 0, callsLeft: 50 });

  dart.intercept = (_, { url }) => ({ body: { status: "011", message: url } });
  const run = await runPipeline(app, "2025-09-02", "dart_ingestion");
  expect(run).toMatchObject({ status: "FAILED", message: expect.stringContaining("DART_API_KEY") });
  await expect.poll(() => recipients.posts.length * recipients.mails.length).toBe(1);
  const { rows } = await app.platform.db.$client.query(
    `select query_to_xml(format('table %I', tablename), true, false, '')
     from pg_tables where schemaname = 'public'`,
  );
  const written = JSON.stringify([app.logLines, recipients.posts, recipients.mails, rows]);
  expect(written).toContain("status 011");
  expect(written).not.toContain(dart.key);
});

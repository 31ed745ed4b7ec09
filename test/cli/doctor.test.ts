import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findMisspeltSettings } from "../../src/cli/doctor-settings.ts";
import { TradingCalendar } from "../../src/market/calendar/calendar.ts";
import { lastPublishedDay } from "../../src/market/pipelines/availability.ts";
import { addDays, compactDay, seoulDay } from "../../src/platform/dates.ts";
import { startKis } from "../support/app.ts";
import { file } from "../support/dart/filings.ts";
import { DartStandIn } from "../support/dart/stand-in.ts";
import { createDatabase } from "../support/database.ts";
import { bookFrame, priceOutput, tradeFrame } from "../support/kis/payloads.ts";
import { QUOTATIONS } from "../support/kis/quotations.ts";
import { failure } from "../support/kis/stand-in.ts";
import { startRecipients } from "../support/mail.ts";
import { inventTruth } from "../support/market-replay.ts";
import { startKrx } from "../support/pipelines.ts";
import { freePort, runCli, temporaryFolder } from "../support/process.ts";

async function start() {
  const calendar = new TradingCalendar();
  const today = seoulDay(Date.now());
  const span = { first: calendar.previousOpenDay(lastPublishedDay(calendar)), last: today };
  const bars = inventTruth({ code: "005930", ...span });
  const minutes = bars.map(({ date }) => ({
    date: compactDay(date),
    time: "090000",
    price: 100,
    volume: 1,
    runningValue: 100,
  }));
  const info = { std_pdno: "KR7005930003", scts_mket_lstg_dt: "19750611" };
  const kis = await startKis({ stocks: [{ code: "005930", bars, minutes, info }, "000660"] });
  kis.closedDays = [compactDay(addDays(today, 1))];
  // Frames come before the confirmation, so that the outcome does not depend on the hour.
  kis.socket.onRegistered = (trId, code) =>
    trId === "H0STCNT0"
      ? tradeFrame([{ code, price: 100, volume: 1 }])
      : bookFrame({ code, asks: [], bids: [] });
  const others = [
    ["100000", "KOSDAQ"],
    ["100010", "KONEX"],
  ].flatMap(([code, market]) => inventTruth({ code, market, ...span }));
  const krx = await startKrx([...bars, ...others]);
  const dart = await DartStandIn.start();
  file(dart, "164779", "2024-09-30");
  const env = {
    DATABASE_URL: await createDatabase("migrated"),
    DATA_DIR: temporaryFolder(),
    ...kis.environment,
    ...krx.environment,
    ...dart.environment,
  };
  return { kis, krx, dart, env };
}

const failuresIn = ({ stdout }) => stdout.match(/^FAIL.*/gm) ?? [];

test("doctor makes each kind of call once, and names the setting behind each thing that fails", async () => {
  const [{ kis, dart, env }, recipients] = [await start(), await startRecipients()];
  const good = { ...env, ...recipients.environment };
  const healthy = await runCli(["doctor"], { env: good });
  expect([failuresIn(healthy), healthy.code]).toEqual([[], 0]);
  expect([...kis.calls, ...kis.indexCalls].map(({ name }) => name).sort()).toEqual(
    Object.keys(QUOTATIONS).sort(),
  );
  expect(dart.calls.splice(0).map(({ path }) => path)).toEqual([
    "list.json",
    "corpCode.xml",
    "fnlttSinglAcntAll.json",
    "alotMatter.json",
  ]);
  expect(kis.socket.requests).toEqual(["1:H0STCNT0:005930", "1:H0STASP0:005930"]);
  await expect.poll(() => kis.socket.session).toBeUndefined();

  const nowhere = `127.0.0.1:${await freePort()}`;
  const bad = {
    REDIS_URL: `redis://${nowhere}`,
    KIS_WS_URL: `ws://${nowhere}`,
    KIS_MASTER_URL: `http://${nowhere}`,
    KRX_API_KEY: "wrong",
    DART_API_KEY: "wrong",
    SMTP_URL: good.SMTP_URL.replace("mail-password", "wrong"),
    ALERT_WEBHOOK_URL: `http://${nowhere}`,
  };
  kis.intercept = () => failure(500, "EGW02004");
  const ill = await runCli(["doctor"], { env: { ...good, ...bad } });
  expect(ill.code).toBe(1);
  for (const setting of [...Object.keys(bad), "KIS_ENV"]) {
    expect(ill.stdout).toMatch(new RegExp(`^FAIL.*${setting}`, "m"));
  }
  expect(dart.calls).toHaveLength(1);
  expect([recipients.mails, recipients.posts]).toEqual([[], []]);
});

test("doctor reports answers that differ, and saves them without any key or token", async () => {
  const { kis, krx, dart, env } = await start();
  const { lstn_stcn: renamed, ...output } = priceOutput(kis.stock("005930"));
  kis.intercept = ({ name }) => {
    const msg1 = `${kis.appKey} ${kis.appSecret} ${kis.token.text}`;
    if (name === "inquire-price") {
      return { body: { rt_cd: "0", msg1, output: { ...output, renamed } } };
    }
  };
  kis.socket.onRegistered = (trId) => `0|${trId}|001|005930^1^2`;
  krx.intercept = (service) =>
    service === "ksq_bydd_trd" ? { body: { OutBlock_1: [{ ISU_CD: krx.key }] } } : undefined;
  dart.intercept = ({ path }, { url }) => path === "alotMatter.json" && { body: `<html>${url}` };
  const path = join(temporaryFolder(), "answers.json");
  const result = await runCli(["doctor", "--save-answers", path], { env });
  expect(failuresIn(result)).toEqual([
    expect.stringMatching(/KIS quote .*lstn_stcn/),
    expect.stringMatching(/KIS socket .*cannot be read/),
    expect.stringMatching(/KRX KOSDAQ .*TDD_CLSPRC/),
    expect.stringMatching(/DART report .*error page/),
  ]);
  const saved = readFileSync(path, "utf8");
  for (const secret of [
    kis.appKey,
    kis.appSecret,
    kis.token.text,
    kis.socket.approvalKey,
    krx.key,
    dart.key,
  ]) {
    expect(saved + result.stdout).not.toContain(secret);
  }
  expect(JSON.parse(saved).answers).toContainEqual({
    source: "KIS",
    request: expect.stringContaining("inquire-price"),
    status: 200,
    text: expect.stringContaining('"renamed"'),
  });
});

test("doctor refuses to save into a folder that does not exist, before it makes any call", async () => {
  const { kis, env } = await start();
  const path = join(temporaryFolder(), "absent", "answers.json");
  const { code, stderr } = await runCli(["doctor", "--save-answers", path], { env });
  expect([code, stderr, kis.requestCount]).toEqual([
    1,
    expect.stringContaining("does not exist"),
    0,
  ]);
});

test("doctor says which .env it read, notices .env.txt and misspelt names, and expands ~", async () => {
  const [cwd, HOME] = [temporaryFolder(), temporaryFolder()];
  // A bad port ends the command before it opens a database.
  writeFileSync(join(cwd, ".env.txt"), "KIS_APP_KEY=key");
  const misnamed = await runCli(["doctor"], { cwd, env: { PORT: "none" } });
  expect(failuresIn(misnamed)[0]).toMatch(/\.env\.txt" is not read\. Rename it to \.env\.$/);

  const DATABASE_URL = await createDatabase("migrated");
  writeFileSync(join(cwd, ".env"), "KIS_APPKEY=my-secret\nDATA_DIR=~/data\nPORT=1\n");
  const env = { HOME, DATABASE_URL, PORT: "2" };
  const { stdout } = await runCli(["doctor", "--save-answers", "~/answers.json"], { cwd, env });
  expect(stdout).toMatch(/^ok .*read \/.*\/\.env;.*\.env\.txt.*overrides its PORT$/m);
  expect(failuresIn({ stdout })).toEqual([expect.stringMatching(/KIS_APPKEY .* KIS_APP_KEY\?$/)]);
  expect(stdout).not.toContain("my-secret");
  expect(stdout).toContain(`free in ${join(HOME, "data")}`);
  expect(JSON.parse(readFileSync(join(HOME, "answers.json"), "utf8")).answers).toEqual([]);
});

test("a name is a near miss only if it resembles a setting that is not set", () => {
  const meant = (envFile, environment = {}) =>
    findMisspeltSettings({ ...envFile, ...environment }, envFile).map(
      (problem) => /mean (\w+)/.exec(problem)[1],
    );
  const misspelt = {
    dart_api_key: "DART_API_KEY",
    OPENDART_API_KEY: "DART_API_KEY",
    KIS_APP_SECERT: "KIS_APP_SECRET",
    KRX_APP_KEY: "KRX_API_KEY",
    DATABSE_URL: "DATABASE_URL",
    MODULE_S: "MODULES",
  };
  for (const [name, setting] of Object.entries(misspelt)) {
    expect(meant({ [name]: "x" }), name).toEqual([setting]);
  }
  expect(meant({}, { KIS_APPSECRET: "x", DATABASE_URI: "x" })).toEqual(["KIS_APP_SECRET"]);
  expect(meant({ KIS_APPKEY: "x", KIS_APP_KEY: "x", POST: "x", TZ: "x", DART_KEY: "" })).toEqual(
    [],
  );
});

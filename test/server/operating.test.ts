import { text } from "node:stream/consumers";
import { serverAudits } from "graphql-http";
import { expect, test } from "vitest";
import { createKey } from "../../src/server/access/keys.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { codesOf, post, send } from "../support/clients.ts";
import { startRecipients } from "../support/mail.ts";
import { runPipeline, startKrx } from "../support/pipelines.ts";

const linesOf = (app) => app.logLines.map((line) => JSON.parse(line));
const scrape = (app, headers = {}) =>
  send(new URL("/metrics", app.url), { method: "GET", headers });

test("every MUST and SHOULD of the graphql-http audit passes", async () => {
  const { url } = await startApp();
  const audits = serverAudits({ url }).filter(({ name }) => /^(MUST|SHOULD)/.test(name));
  const results = await Promise.all(audits.map(({ fn }) => fn()));
  expect(results.length).toBeGreaterThan(30);
  expect(
    results.filter(({ status }) => status !== "ok").map(({ name, reason }) => `${name}: ${reason}`),
  ).toEqual([]);
});

test("status and /metrics show the same work", async () => {
  const { app } = await startKisApp();
  await app.connect().subscribe('subscription { orderBook(code: "100000") { spread } }').count(1);
  await app.query('{ quote(code: "100000") { price } }');
  const status =
    await app.ask(`{ status { operations { queries } subscribers { subscriptions } kis { breaker calls }
    caches { name misses } jobs { queued } freshness { latestDay } logger { level dropped } server { redis } } }`);
  expect(status).toMatchObject({
    operations: { queries: 1 },
    subscribers: { subscriptions: 1 },
    kis: { breaker: "closed" },
    jobs: { queued: 0 },
  });
  const metrics = (await text(await scrape(app))).split("\n");
  expect(metrics).toEqual(
    expect.arrayContaining([
      "tickscan_operations_queries_total 2",
      "tickscan_subscribers_subscriptions 1",
      'tickscan_kis_breaker{state="closed"} 1',
      'tickscan_caches_misses_total{name="quotes"} 1',
      "tickscan_pool_size 32",
      "tickscan_logger_dropped_total 0",
    ]),
  );
  expect(metrics.filter((line) => /^tickscan_readable.* 0$/.test(line))).toEqual([]);
});

test("both need an admin key, and show only that key's subject", async () => {
  const app = await startApp();
  const as = async (scope) => ({ authorization: `Bearer ${(await app.createKey(scope)).secret}` });
  const reader = await as("market:write");
  expect([(await scrape(app)).statusCode, (await scrape(app, reader)).statusCode]).toEqual([
    401, 403,
  ]);
  expect(
    codesOf((await post(app.url, { query: "{ status { pool { size } } }" }, reader)).body),
  ).toEqual(["FORBIDDEN"]);
  const metrics = await text(await scrape(app, await as("imaging:admin")));
  expect([metrics.includes("tickscan_pool_size"), metrics.includes("tickscan_caches")]).toEqual([
    true,
    false,
  ]);
});

test("a key past its rate is told when to come back, and other keys are not affected", async () => {
  const app = await startApp();
  const other = await app.createKey("market:read");
  const { secret } = await createKey(app.platform.db, "slow", ["market:read"], 0.01);
  const ask = (key) => post(app.url, { query: "{ version }" }, { authorization: `Bearer ${key}` });
  expect((await ask(secret)).status).toBe(200);
  const refused = await ask(secret);
  expect([refused.status, codesOf(refused.body)]).toEqual([429, ["RATE_LIMITED"]]);
  expect(Number(refused.headers["retry-after"])).toBeGreaterThan(50);
  expect((await app.connect(secret).subscribe("{ version }").ended()).code).toBe(1013);
  expect((await ask(other.secret)).status).toBe(200);
});

test("the level changes at run time, lines carry the request and its key, and the audit has attempts and actions", async () => {
  const app = await startApp({ LOG_LEVEL: "error" });
  const { id, secret } = await app.createKey("market:admin");
  await app.query("{ version }", {}, "tsk_wrong");
  await app.query("mutation { logLevelSet(level: DEBUG) { level } }", {}, secret);
  const { headers } = await post(
    app.url,
    { query: "{ sectors { name } }" },
    { authorization: `Bearer ${secret}` },
  );
  expect(linesOf(app).find(({ level }) => level === "debug")).toMatchObject({
    requestId: headers["x-request-id"],
    keyId: id,
    fields: ["sectors"],
  });
  expect(linesOf(app).filter(({ stream }) => stream === "audit")).toMatchObject([
    { event: "key.created", key: id },
    { event: "auth.refused", address: "127.0.0.1" },
    { event: "auth.accepted", keyId: id },
    { event: "mutation", keyId: id, fields: ["logLevelSet"] },
    { event: "auth.accepted" },
  ]);
});

test("a task's lines carry its run, and no secret of any service reaches the log while they all fail", async () => {
  const [recipients, krx] = [await startRecipients(), await startKrx([])];
  recipients.refusals = { mail: 9, webhook: 9 };
  krx.intercept = () => ({ status: 500, body: { respMsg: krx.key } });
  const REDIS_URL = `redis://:redis-password@${new URL(krx.environment.KRX_URL).host}`;
  const { kis, app } = await startKisApp({
    ...recipients.environment,
    ...krx.environment,
    REDIS_URL,
    RETRY_LIMIT: "0",
  });
  kis.intercept = () => ({
    status: 500,
    body: { rt_cd: "1", msg_cd: "EGW00999", msg1: kis.appSecret },
  });
  const run = await runPipeline(app, "2025-06-10");
  await expect
    .poll(() => linesOf(app).filter(({ task }) => task === "mail" || task === "webhook").length)
    .toBeGreaterThanOrEqual(2);
  expect(linesOf(app).find(({ msg }) => msg.startsWith("KRX sent"))).toMatchObject({
    runId: Number(run.id),
    task: "daily_price_ingestion.fetch",
  });
  for (const secret of [
    kis.appKey,
    kis.appSecret,
    kis.token.text,
    krx.key,
    "mail-password",
    "hook-token",
    "redis-password",
  ]) {
    expect(app.logLines.join("")).not.toContain(secret);
  }
});

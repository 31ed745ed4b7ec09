import { expect, test } from "vitest";
import { transact } from "../../../src/platform/database/transaction.ts";
import { compactDay, seoulClock, seoulDay } from "../../../src/platform/dates.ts";
import { startApp, startKis } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { barsOf, importRows } from "../../support/history.ts";
import { tradeFrame } from "../../support/kis/payloads.ts";
import { startRecipients } from "../../support/mail.ts";
import { runPipeline } from "../../support/pipelines.ts";

const ABOVE = 'kind: PRICE_ABOVE, code: "100000", threshold: 10500';
const create = (app, args) =>
  app.ask(`mutation { alertCreate(${args}) { rule { id met } userErrors { code } } }`);
const values = async (app) =>
  (await app.ask("{ alertEvents { nodes { value } } }")).nodes.map(({ value }) => value).reverse();
const isMet = (app) =>
  expect.poll(async () => (await app.ask("{ alertRules { met } }")).at(-1).met);

async function start(environment = {}, time = "2026-03-10 10:00") {
  setSeoulClock(time);
  const bars = barsOf(
    "100000",
    "2026-01-02",
    Array(60).fill({ close: 10_000, volume: 1000 }),
  ).filter(({ date }) => date < "2026-03-10");
  const kis = await startKis({ stocks: [{ code: "100000", bars }] });
  const app = await startApp({ ...kis.environment, ...environment });
  let volume = 1000;
  const trade = async (...prices) => {
    await expect.poll(() => kis.socket.registered.size).toBe(1);
    Object.assign(kis.stock("100000"), {
      price: prices.at(-1),
      volume: volume + 500 * prices.length,
    });
    const when = {
      date: compactDay(seoulDay(Date.now())),
      time: seoulClock(Date.now()).replaceAll(":", ""),
    };
    kis.socket.send(
      tradeFrame(
        prices.map((price) => ({ code: "100000", price, volume: (volume += 500), ...when })),
      ),
    );
  };
  return { kis, app, trade };
}

test.each([
  ["PRICE_ABOVE", 10_500, [10_500, 10_600, 10_400, 10_700], [10_500, 10_700]],
  ["PRICE_BELOW", 10_000, [10_050, 9900, 9800], [9900]],
  ["CHANGE_PERCENT", -5, [10_600, 9500, 9400, 9600, 9300], [-5, -7]],
  ["VOLUME_SPIKE", 2, [10_000, 10_000, 10_000], [expect.toBeOneOf([2, 2.5])]],
])("%s fires once for each crossing", async (kind, threshold, prices, expected) => {
  const { app, trade } = await start();
  await create(app, `kind: ${kind}, code: "100000", threshold: ${threshold}`);
  await trade(...prices);
  await expect.poll(() => values(app)).toEqual(expected);
});

test("an alert reaches subscribers, mail and webhook, and after a restart waits for the next crossing", async () => {
  const recipients = await startRecipients();
  const { kis, app, trade } = await start(recipients.environment);
  const inbox = app.connect().subscribe("subscription { alerts { message } }");
  await expect.poll(() => app.fanout.subscriberCount).toBe(1);
  await create(app, 'kind: PRICE_ABOVE, code: "100000", threshold: 10500, note: "팔 때"');
  await trade(10_500);
  const message = "시험100000 (100000) is at 10,500 won, at or above 10,500 won.";
  expect(await inbox.count(1)).toEqual([{ message }]);
  await expect
    .poll(() => [recipients.mails[0]?.body, recipients.posts[0]?.note])
    .toEqual([expect.stringContaining(message), "팔 때"]);

  await app.stop();
  await expect.poll(() => kis.socket.session).toBeUndefined();
  const restarted = await startApp({ ...kis.environment, DATABASE_URL: app.DATABASE_URL });
  await trade(10_600, 10_400);
  await isMet(restarted).toBe(false);
  await trade(10_800);
  await expect.poll(() => values(restarted)).toEqual([10_500, 10_800]);
});

test("a rule that already holds does not fire, and a senseless one is refused", async () => {
  const { app, trade } = await start();
  expect((await create(app, 'kind: PRICE_ABOVE, code: "100000", threshold: 100')).rule.met).toBe(
    true,
  );
  await create(app, 'kind: PRICE_BELOW, code: "100000", threshold: 9000');
  await trade(10_200, 8000);
  await expect.poll(() => values(app)).toEqual([8000]);
  const refusals = [
    'kind: PRICE_ABOVE, code: "100000"',
    'kind: PRICE_ABOVE, code: "777777", threshold: 1',
    'kind: SCREEN_ENTRY, screen: "none"',
  ];
  expect(
    await Promise.all(refusals.map(async (args) => (await create(app, args)).userErrors[0].code)),
  ).toEqual(["INVALID", "NOT_FOUND", "NOT_FOUND"]);
});

test("`repeat` limits a rule to one firing, or one a trading day, also across a restart", async () => {
  const { kis, app, trade } = await start();
  for (const repeat of ["repeat: ONCE", "repeat: ONCE_A_DAY", ""]) {
    await create(app, `${ABOVE}, ${repeat}`);
  }
  const firings = async (server) => {
    const { nodes } = await server.ask("{ alertEvents { nodes { ruleId value } } }");
    return ["1", "2", "3"].map((id) =>
      nodes.flatMap(({ ruleId, value }) => (ruleId === id ? value : [])).reverse(),
    );
  };
  await trade(10_501, 10_400, 10_502, 10_400);
  await expect.poll(() => firings(app)).toEqual([[10_501], [10_501], [10_501, 10_502]]);

  await app.stop();
  await expect.poll(() => kis.socket.session).toBeUndefined();
  const restarted = await startApp({ ...kis.environment, DATABASE_URL: app.DATABASE_URL });
  await trade(10_400, 10_503, 10_400);
  await expect.poll(async () => (await firings(restarted))[2]).toHaveLength(3);
  setSeoulClock("2026-03-11 10:00");
  await trade(10_504, 10_400, 10_505);
  await expect
    .poll(() => firings(restarted))
    .toEqual([[10_501], [10_501, 10_504], [10_501, 10_502, 10_503, 10_504, 10_505]]);
  expect(await restarted.ask("{ alertRules { repeat lastFiredOn } }")).toEqual([
    { repeat: "ONCE", lastFiredOn: "2026-03-10" },
    { repeat: "ONCE_A_DAY", lastFiredOn: "2026-03-11" },
    { repeat: "EVERY_CROSSING", lastFiredOn: "2026-03-11" },
  ]);
  for (const id of [2, 3]) await restarted.ask(`mutation { alertDelete(id: ${id}) { deletedId } }`);
  await expect.poll(() => kis.socket.registered.size).toBe(0);
});

test("a bouncing price sends few mails that list every firing, and each firing to the webhook", async () => {
  const recipients = await startRecipients();
  const { app, trade } = await start(recipients.environment);
  const sql = async (text) => (await app.platform.db.$client.query(text)).rows;
  const waitingSeconds = async () =>
    (
      await sql(
        "select due_at, enqueued_at from jobs where name = 'alert-mail' and finished_at is null",
      )
    ).map((job) => (job.due_at - job.enqueued_at) / 1000);
  const sendNow = async (mails) => {
    await sql("update pgboss.job set start_after = now() where name = 'alert-mail'");
    await expect.poll(waitingSeconds).toEqual([]);
    expect(recipients.mails).toHaveLength(mails);
  };
  const bounce = async (prices) => {
    const posts = recipients.posts.length + prices.length;
    await trade(...prices.flatMap((price) => [price, 10_400]));
    await expect.poll(() => recipients.posts).toHaveLength(posts);
  };
  await create(app, ABOVE);
  await bounce([10_500]);
  await sendNow(1);
  const prices = Array.from({ length: 12 }, (_, index) => 10_501 + index);
  await bounce(prices);
  expect([recipients.mails.length, await waitingSeconds()]).toEqual([1, [60]]);

  await transact(app.platform.db, (tx) =>
    app.jobs.notifier.send(tx, { subject: "Failed", text: "A failure", data: {} }),
  );
  await expect
    .poll(() => [recipients.mails[1]?.body, recipients.posts.length])
    .toEqual([expect.stringContaining("A failure"), 14]);
  await sendNow(3);
  expect(recipients.mails[2].body.match(/(?<=10:00:00 .* is at )[\d,]+/g)).toEqual(
    prices.map((price) => price.toLocaleString("en")),
  );

  await bounce([10_600]);
  expect(await waitingSeconds()).toEqual([120]);
  await sendNow(4);
  setSeoulClock("2026-03-10 11:00");
  await bounce([10_700]);
  await expect.poll(() => recipients.mails).toHaveLength(5);
  await expect.poll(waitingSeconds).toEqual([]);
  await bounce([10_800]);
  expect(await waitingSeconds()).toEqual([60]);
  await app.ask("mutation { alertDelete(id: 1) { deletedId } }");
  await sendNow(6);
  expect(recipients.mails[5].body).toContain("10,800");
});

test("no rule fires on an after-market price, nor starts from one", async () => {
  const { app, trade } = await start({}, "2026-09-15 15:00");
  await create(app, ABOVE);
  await create(app, 'kind: CHANGE_PERCENT, code: "100000", threshold: 5');
  setSeoulClock("2026-09-15 17:00");
  await trade(10_600, 10_400, 10_700);
  await expect
    .poll(() => app.ask('{ quote(code: "100000") { price session } }'))
    .toEqual({ price: 10_700, session: "AFTER_MARKET" });
  setSeoulClock("2026-09-16 00:30");
  expect((await create(app, ABOVE)).rule.met).toBe(null);
  await create(app, 'kind: PRICE_ABOVE, code: "100000", threshold: 9000');
  await create(app, 'kind: CHANGE_PERCENT, code: "100000", threshold: 5');

  setSeoulClock("2026-09-16 09:00");
  await trade(10_550);
  await expect
    .poll(async () => (await app.ask("{ alertRules { met } }")).every(({ met }) => met))
    .toBe(true);
  expect((await values(app)).sort()).toEqual([10_550, 10_550, 5.5, 5.5]);
});

const saveScreen = (app, where) =>
  app.ask(
    `mutation { screenSave(name: "s", filter: { where: { ${where} } }) { screen { name } } }`,
  );
const entries = async (app, ruleId = 1) =>
  (await app.ask(`{ alertEvents(ruleId: ${ruleId}) { nodes { stock { code } } } }`)).nodes
    .map(({ stock }) => stock.code)
    .reverse();

test("a stock that merely lacked a bar or a metric the day before has not entered a screen", async () => {
  const app = await startApp();
  await importRows(app, [
    ...barsOf("100000", "2025-06-09", [100, 100, 100, 100, 100, 125]),
    ...barsOf("100010", "2025-06-09", [120, 120, 120, 120, 120, 120]).filter(
      ({ date }) => date !== "2025-06-13",
    ),
    ...barsOf("100020", "2025-06-10", [120, 120, 120, 120, 120]),
  ]);
  await saveScreen(app, "metric: SMA_5, op: GT, value: 101");
  await create(app, 'kind: SCREEN_ENTRY, screen: "s"');
  expect(await app.ask('{ screen(saved: "s") { totalCount } }')).toEqual({ totalCount: 3 });
  await app.market.alerts.checkScreens("2025-06-16");
  expect(await entries(app)).toEqual(["100000"]);
});

test("`repeat` holds for a screen, when a day is checked again and by two processes at once", async () => {
  const app = await startApp();
  const check = (date) => Promise.all([1, 2].map(() => app.market.alerts.checkScreens(date)));
  await importRows(app, [
    ...barsOf("100000", "2025-06-09", [100, 120]),
    ...barsOf("100020", "2025-06-09", [100, 100]),
  ]);
  await saveScreen(app, "metric: CLOSE, op: GT, value: 110");
  for (const repeat of ["ONCE", "ONCE_A_DAY", "EVERY_CROSSING"]) {
    await create(app, `kind: SCREEN_ENTRY, screen: "s", repeat: ${repeat}`);
  }
  await check("2025-06-10");
  await importRows(app, [
    ...barsOf("100010", "2025-06-09", [100, 120]),
    ...barsOf("100030", "2025-06-10", [120]),
  ]);
  await app.platform.db.$client.query(
    "update stocks set listed_on = '2025-06-10' where code = '100030'",
  );
  await check("2025-06-10");
  await importRows(app, [
    ...barsOf("100000", "2025-06-11", [120]),
    ...barsOf("100020", "2025-06-11", [120]),
  ]);
  await check("2025-06-11");
  expect(await Promise.all([1, 2, 3].map((id) => entries(app, id)))).toEqual([
    ["100000"],
    ["100000", "100010", "100030", "100020"],
    ["100000", "100010", "100030", "100020"],
  ]);
});

test("a stock that enters a saved screen fires once, however often the day is calculated", async () => {
  const app = await startApp();
  await importRows(app, [
    ...barsOf("100000", "2025-06-09", [100, 120]),
    ...barsOf("100010", "2025-06-09", [115, 125]),
  ]);
  await app.ask(
    'mutation { screenSave(name: "비싼", filter: { where: { metric: CLOSE, op: GT, value: 110 } }) { screen { name } } }',
  );
  await create(app, 'kind: SCREEN_ENTRY, screen: "비싼"');
  for (const _ of [1, 2]) await runPipeline(app, "2025-06-10", "indicator_calculation");
  expect((await app.ask("{ alertEvents { nodes { message } } }")).nodes).toEqual([
    { message: '100000 entered the screen "비싼" on 2025-06-10.' },
  ]);
  expect(
    (await app.ask('mutation { screenDelete(name: "비싼") { userErrors { code } } }')).userErrors,
  ).toEqual([{ code: "CONFLICT" }]);
});

test("ONCE_A_DAY reports each stock once, also those that only the morning's check finds", async () => {
  const app = await startApp();
  const codes = ["100000", "100010", "100020", "100030"];
  const importDay = (some, date, close) =>
    importRows(
      app,
      some.flatMap((code) => barsOf(code, date, [close])),
    );
  await importDay(codes, "2025-06-09", 100);
  await saveScreen(app, "metric: CLOSE, op: GT, value: 110");
  await create(app, 'kind: SCREEN_ENTRY, screen: "s", repeat: ONCE_A_DAY');
  await importDay(codes.slice(0, 1), "2025-06-10", 120);
  expect(await app.market.alerts.checkScreens("2025-06-10")).toBe(1);
  await importDay(codes.slice(1), "2025-06-10", 120);
  expect(await app.market.alerts.checkScreens("2025-06-10")).toBe(3);
  expect(await app.market.alerts.checkScreens("2025-06-10")).toBe(0);
  expect(await entries(app)).toEqual(codes);
});

test("a refused rule names the argument at fault", async () => {
  const app = await startApp();
  const cases = [
    ["kind: PRICE_ABOVE, threshold: 1", "INVALID", "code"],
    ['kind: PRICE_ABOVE, code: "SIM001"', "INVALID", "threshold"],
    ['kind: PRICE_ABOVE, code: "SIM001", threshold: -1', "INVALID", "threshold"],
    ['kind: CHANGE_PERCENT, code: "SIM001", threshold: 0', "INVALID", "threshold"],
    ['kind: PRICE_ABOVE, code: "SIM001", threshold: 1, screen: "s"', "INVALID", "screen"],
    [
      `kind: PRICE_ABOVE, code: "SIM001", threshold: 1, note: "${"a".repeat(501)}"`,
      "INVALID",
      "note",
    ],
    ['kind: PRICE_ABOVE, code: "777777", threshold: 1', "NOT_FOUND", "code"],
    ["kind: SCREEN_ENTRY", "INVALID", "screen"],
    ['kind: SCREEN_ENTRY, screen: "s", code: "SIM001"', "INVALID", "code"],
    ['kind: SCREEN_ENTRY, screen: "s", threshold: 1', "INVALID", "threshold"],
    ['kind: SCREEN_ENTRY, screen: "s"', "NOT_FOUND", "screen"],
  ];
  for (const [args, code, field] of cases) {
    const answer = await app.ask(`mutation { alertCreate(${args}) { userErrors { code field } } }`);
    expect(answer.userErrors, args).toEqual([{ code, field: [field] }]);
  }
});

test("a screen rule links to its saved screen, and still gives its name", async () => {
  const app = await startApp();
  await saveScreen(app, "metric: CLOSE, op: GT, value: 110");
  await create(app, 'kind: SCREEN_ENTRY, screen: "s"');
  await create(app, 'kind: PRICE_ABOVE, code: "SIM001", threshold: 1');
  const filter = { where: { metric: "CLOSE", op: "GT", value: 110 } };
  expect(await app.ask("{ alertRules { screen savedScreen { name filter } } }")).toEqual([
    { screen: "s", savedScreen: { name: "s", filter } },
    { screen: null, savedScreen: null },
  ]);
});

test("the largest filter that can be saved is checked, and a failing rule stops no other", async () => {
  const app = await startApp();
  await importRows(app, barsOf("100000", "2025-06-09", [100, 120]));
  const part = { where: { metric: "CLOSE", op: "GT", value: 110 } };
  const save = (name, parts) =>
    app.query(
      "mutation ($name: String!, $filter: ScreenFilter!) { screenSave(name: $name, filter: $filter) { screen { name } } }",
      { name, filter: { all: Array(parts - 1).fill(part) } },
    );
  expect((await save("over", 501)).errors[0].extensions.code).toBe("LIMIT_EXCEEDED");
  for (const [name, parts] of [
    ["broken", 2],
    ["largest", 500],
  ]) {
    await save(name, parts);
    await create(app, `kind: SCREEN_ENTRY, screen: "${name}"`);
  }
  expect(await app.ask('{ screen(saved: "largest") { totalCount } }')).toEqual({ totalCount: 1 });

  await app.platform.db.$client.query(
    "update saved_screens set filter = $1 where name = 'broken'",
    [{ where: { ...part.where, metric: "GONE" } }],
  );
  await expect(app.market.alerts.checkScreens("2025-06-10")).rejects.toThrow(
    '1 of 2 screen rules could not be checked. Rule 1 (screen "broken"): No metric is named GONE.',
  );
  expect(await entries(app, 2)).toEqual(["100000"]);

  await save("broken", 2);
  expect(await app.market.alerts.checkScreens("2025-06-10")).toBe(1);
  expect([await entries(app, 1), await entries(app, 2)]).toEqual([["100000"], ["100000"]]);
});

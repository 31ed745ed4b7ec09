import { expect, test } from "vitest";
import { startApp, startKis } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { barsOf, importRows } from "../../support/history.ts";
import { tradeFrame } from "../../support/kis/payloads.ts";
import { startRecipients } from "../../support/mail.ts";
import { runPipeline } from "../../support/pipelines.ts";

const create = (app, args) =>
  app.ask(`mutation { alertCreate(${args}) { rule { id met } userErrors { code } } }`);
const values = async (app) =>
  (await app.ask("{ alertEvents { nodes { value } } }")).nodes.map(({ value }) => value).reverse();
const isMet = (app) => expect.poll(async () => (await app.ask("{ alertRules { met } }")).at(-1).met);

async function start(environment = {}) {
  setSeoulClock("2026-03-10 10:00");
  const bars = barsOf("100000", "2026-01-02", Array(60).fill({ close: 10_000, volume: 1000 })).filter(
    ({ date }) => date < "2026-03-10",
  );
  const kis = await startKis({ stocks: [{ code: "100000", bars }] });
  const app = await startApp({ ...kis.environment, ...environment });
  let volume = 1000;
  const trade = async (...prices) => {
    await expect.poll(() => kis.socket.registered.size).toBe(1);
    Object.assign(kis.stock("100000"), { price: prices.at(-1), volume: volume + 500 * prices.length });
    kis.socket.send(tradeFrame(prices.map((price) => ({ code: "100000", price, volume: (volume += 500) }))));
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
  expect((await create(app, 'kind: PRICE_ABOVE, code: "100000", threshold: 100')).rule.met).toBe(true);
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

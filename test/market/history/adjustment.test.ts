import { expect, test } from "vitest";
import { startApp } from "../../support/app.ts";
import { barsOf, importRows, withoutChange } from "../../support/history.ts";

const CODE = "100000";
/** Monday 2025-06-09 to the next Tuesday, with a 5-for-1 split on Thursday. */
const RAW = barsOf(CODE, "2025-06-09", [
  5000,
  5100,
  5200,
  { close: 1050, base: 1040, volume: 700 },
  1060,
  1070,
  1080,
]);
const ADJUSTED_CLOSES = [1000, 1020, 1040, 1050, 1060, 1070, 1080];
const ADJUSTED = withoutChange(barsOf(CODE, "2025-06-09", ADJUSTED_CLOSES));

const barsQuery = (args, fields) =>
  `{ stock(code: "${CODE}") { bars(${args}) { nodes { ${fields} } } } }`;
const bars = async (app, args, fields) => (await app.ask(barsQuery(args, fields))).bars.nodes;
const closes = async (app, args = "adjusted: true") =>
  (await bars(app, args, "close")).map(({ close }) => close);
const events = async (app) =>
  (await app.ask("{ adjustments { nodes { date status factor } } }")).nodes;
const warnings = async (app, args) =>
  (await app.query(barsQuery(args, "close"))).extensions?.warnings.map(({ code }) => code);

test("a base price that differs from the last close adjusts earlier prices and volumes, and leaves the raw ones", async () => {
  const app = await startApp();
  await importRows(app, RAW);
  expect(await events(app)).toEqual([{ date: "2025-06-12", status: "DERIVED", factor: 0.2 }]);
  expect(await closes(app)).toEqual(ADJUSTED_CLOSES);
  expect(await bars(app, 'from: "2025-06-11", first: 2', "volume")).toEqual([
    { volume: "500" },
    { volume: "700" },
  ]);
  expect(await closes(app, 'to: "2025-06-09"')).toEqual([1000]);
  expect(await closes(app, "adjusted: false")).toEqual(RAW.map(({ close }) => close));
});

test("a week that holds a split is added up in one unit", async () => {
  const app = await startApp();
  await importRows(app, RAW);
  const week = async (args) =>
    (await bars(app, `interval: WEEK, ${args}`, "firstDate date open high low close volume"))[0];
  const dates = { firstDate: "2025-06-09", date: "2025-06-13", close: 1060 };
  expect(await week("adjusted: true")).toEqual({
    ...dates,
    open: 1000,
    high: 1060,
    low: 1000,
    volume: "2300",
  });
  expect(await week("adjusted: false")).toEqual({
    ...dates,
    open: 5000,
    high: 5200,
    low: 1050,
    volume: "1100",
  });
  expect(await bars(app, "interval: MONTH", "date open close volume")).toEqual([
    { date: "2025-06-17", open: 1000, close: 1080, volume: "2500" },
  ]);
});

test("nothing is derived across a hole, and filling it finds the event", async () => {
  const app = await startApp();
  await importRows(
    app,
    RAW.filter((_, index) => index !== 2 && index !== 5),
  );
  expect(await events(app)).toEqual([
    { date: "2025-06-12", status: "SUSPECTED", factor: 1040 / 5100 },
  ]);
  await importRows(app, [RAW[2], RAW[5]]);
  expect(await closes(app)).toEqual(ADJUSTED_CLOSES);
});

test("without a change column a jump is only suspected, until its factor is set", async () => {
  const app = await startApp();
  const report = await importRows(app, withoutChange(RAW));
  expect(report.warnings.join()).toMatch(/Suspected event: on 2025-06-12/);
  expect([(await closes(app))[0], await warnings(app, "adjusted: true")]).toEqual([
    5000,
    ["SUSPECTED_EVENT"],
  ]);
  expect((await app.query("{ screen { totalCount } }")).extensions.warnings[0].code).toBe(
    "SUSPECTED_EVENT",
  );
  await app.ask(
    `mutation { adjustmentSet(code: "${CODE}", date: "2025-06-12", factor: 0.2) { adjustment { status } } }`,
  );
  expect([await closes(app), await warnings(app, "adjusted: true")]).toEqual([
    ADJUSTED_CLOSES,
    undefined,
  ]);
  await importRows(app, RAW);
  expect(await closes(app)).toEqual(ADJUSTED_CLOSES);
});

test("an event can be removed and brought back, and a senseless one is refused", async () => {
  const app = await startApp();
  await importRows(app, RAW);
  const mutate = (name, args) =>
    app.ask(
      `mutation { ${name}(code: "${CODE}", ${args}) { adjustment { status } userErrors { code field } } }`,
    );
  expect((await mutate("adjustmentRemove", 'date: "2025-06-12"')).adjustment.status).toBe(
    "REMOVED",
  );
  expect((await closes(app))[0]).toBe(5000);
  expect((await mutate("adjustmentReset", 'date: "2025-06-12"')).adjustment.status).toBe("DERIVED");
  expect((await mutate("adjustmentSet", 'date: "2025-06-12", factor: 0')).userErrors).toEqual([
    { code: "INVALID", field: ["factor"] },
  ]);
  expect((await mutate("adjustmentSet", 'date: "2024-06-12", factor: 2')).userErrors).toEqual([
    { code: "NOT_FOUND", field: ["date"] },
  ]);
});

test.each([
  ["raw bars cover them all", [0, 7], [0, 7]],
  ["raw bars show the event, and adjusted ones reach further back", [2, 7], [0, 7]],
  ["raw bars end before the event", [0, 2], [0, 7]],
  ["raw bars lie in the middle, before the event", [1, 3], [0, 7]],
  ["adjusted bars end before an event that is already in them", [2, 7], [0, 2]],
  ["adjusted bars only follow the raw ones", [0, 5], [5, 7]],
])("nothing is adjusted twice when %s", async (_, raw, adjusted) => {
  const app = await startApp();
  await importRows(app, ADJUSTED.slice(...adjusted), { basis: "adjusted" });
  await importRows(app, RAW.slice(...raw));
  expect(await closes(app)).toEqual(ADJUSTED_CLOSES);
  expect((await closes(app, "adjusted: false")).slice(...raw)).toEqual(
    RAW.slice(...raw).map(({ close }) => close),
  );
});

test("an event after an adjusted file's last day does apply to it, and asking for it raw gives a warning", async () => {
  const app = await startApp();
  await importRows(app, withoutChange(RAW.slice(0, 2)), { basis: "adjusted" });
  await importRows(app, RAW.slice(2));
  expect(await closes(app)).toEqual(ADJUSTED_CLOSES);
  expect(await warnings(app, "adjusted: false")).toEqual(["NOT_RAW"]);
});

test("an indicator of any period is in its bar's units", async () => {
  const app = await startApp();
  await importRows(app, RAW);
  const means = async (args) => (await bars(app, args, "sma(period: 2)")).map(({ sma }) => sma);
  expect(await means("adjusted: true")).toEqual([null, 1010, 1030, 1045, 1055, 1065, 1075]);
  expect(await means('adjusted: false, from: "2025-06-11", first: 2')).toEqual([5150, 1045]);
  expect(await means("interval: WEEK")).toEqual([null, 1070]);
});

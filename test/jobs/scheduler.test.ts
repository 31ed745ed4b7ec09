import { expect, test } from "vitest";
import { inTransaction } from "../../src/platform/database/transaction.ts";
import { seoulDay } from "../../src/platform/dates.ts";
import { seoul, setSeoulClock } from "../support/clock.ts";
import { startJobs } from "../support/pipelines.ts";

/** Two processes with the same schedule. `at` moves the clock and returns the turns that fired. */
async function start(schedule) {
  setSeoulClock("2026-03-09 12:00");
  const fired = [];
  const define = ({ scheduler }) =>
    scheduler.add({ name: "test", ...schedule, fire: async (due) => fired.push(new Date(due)) });
  const first = await startJobs(define, { schedule: true });
  const second = await startJobs(define, { schedule: true, DATABASE_URL: first.DATABASE_URL });
  const at = async (time) => {
    setSeoulClock(time);
    await Promise.all([first.scheduler.fireDue(), second.scheduler.fireDue()]);
    return fired.splice(0);
  };
  return { at, scheduler: first.scheduler };
}

test("cron runs in Seoul time, in one process, and makes up each missed turn once", async () => {
  const { at } = await start({
    timing: { cron: "0 18 * * *" },
    catchUp: true,
    appliesAt: (due) => due !== +seoul("2026-03-11 18:00"),
  });
  expect(await at("2026-03-09 17:59")).toEqual([]);
  expect(await at("2026-03-09 18:00")).toEqual([seoul("2026-03-09 18:00")]);
  expect(await at("2026-03-13 09:00")).toEqual([
    seoul("2026-03-10 18:00"),
    seoul("2026-03-12 18:00"),
  ]);
  expect(await at("2026-03-13 09:01")).toEqual([]);
});

test("an interval fires once for all the turns it missed", async () => {
  const { at } = await start({ timing: { everyMs: 60_000 } });
  expect([
    (await at("2026-03-09 13:00:30")).length,
    (await at("2026-03-09 13:00:59")).length,
  ]).toEqual([1, 0]);
  expect(await at("2026-03-09 13:01")).toEqual([seoul("2026-03-09 13:01")]);
});

test("a delay fires once and never again", async () => {
  const { at } = await start({ timing: { onceAfterMs: 60_000 } });
  expect([
    await at("2026-03-09 12:00:59"),
    await at("2026-03-09 12:05"),
    await at("2026-03-19 12:05"),
  ]).toEqual([[], [seoul("2026-03-09 12:01")], []]);
});

test("a paused schedule has no next turn, and makes up for it when resumed", async () => {
  const { at, scheduler } = await start({ timing: { cron: "0 18 * * *" }, catchUp: true });
  await scheduler.setPaused(["test"], true);
  expect([await at("2026-03-09 19:00"), await scheduler.states(["test"])]).toMatchObject([
    [],
    [{ paused: true, nextAt: undefined }],
  ]);
  await scheduler.setPaused(["test"], false);
  expect(await at("2026-03-09 19:01")).toEqual([seoul("2026-03-09 18:00")]);
});

test.each([
  ["cron", { cron: "0 12 * * *" }],
  ["an interval", { everyMs: 86_400_000 }],
])("without catch-up, %s fires for the latest missed time that applies", async (_, timing) => {
  const closedDays = ["2026-03-10", "2026-03-13", "2026-03-17"];
  const { at } = await start({ timing, appliesAt: (due) => !closedDays.includes(seoulDay(due)) });
  expect(await at("2026-03-13 13:00")).toEqual([seoul("2026-03-12 12:00")]);
  expect(await at("2026-03-13 13:01")).toEqual([]);
  expect(await at("2026-03-16 12:00")).toEqual([seoul("2026-03-16 12:00")]);
  expect(await at("2026-03-17 13:00")).toEqual([]);
  expect(await at("2036-03-17 11:00")).toEqual([seoul("2036-03-16 12:00")]);
});

test("a schedule that is stuck in another process holds up no other", async () => {
  setSeoulClock("2026-03-09 12:00");
  const fired = [];
  const define = ({ scheduler }) => {
    for (const name of ["stuck", "free"]) {
      scheduler.add({ name, timing: { everyMs: 60_000 }, fire: async () => fired.push(name) });
    }
  };
  const { scheduler, db } = await startJobs(define, { schedule: true });
  await inTransaction(db, async (client) => {
    await client.query("select from schedules where name = 'stuck' for update");
    setSeoulClock("2026-03-09 12:01");
    await scheduler.fireDue();
    expect(fired).toEqual(["free"]);
  });
  await scheduler.fireDue();
  expect(fired).toEqual(["free", "stuck"]);
});

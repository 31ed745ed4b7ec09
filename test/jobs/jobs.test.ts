import { once } from "node:events";
import { expect, test } from "vitest";
import { z } from "zod";
import { JobFailure } from "../../src/jobs/queue/job.ts";
import { transact } from "../../src/platform/database/transaction.ts";
import { setSeoulClock } from "../support/clock.ts";
import { startJobs } from "../support/pipelines.ts";

async function start(definition, options?) {
  const job = { name: "test", queue: "test", ...definition };
  const jobs = await startJobs(({ queue }) => queue.register(job), options);
  const record = async (id) => (await jobs.records.jobs([id]))[0];
  return Object.assign(jobs, {
    record,
    enqueue: (payload?, more?) =>
      transact(jobs.db, (tx) => jobs.queue.enqueue(tx, job, payload, more)),
    ended: async (id) => {
      await expect.poll(async () => (await record(id)).finishedAt).not.toBeNull();
      return record(id);
    },
  });
}

test("a job gets its id, time and typed payload, and its completion callback runs once", async () => {
  const seen = [];
  const jobs = await start({
    payload: z.object({ code: z.string() }),
    run: ({ id, payload, enqueuedAt, attempt }) => seen.push({ id, payload, enqueuedAt, attempt }),
    onComplete: async (payload) => seen.push(payload.code),
  });
  await expect(jobs.enqueue({ code: 5930 })).rejects.toThrow();
  const id = await jobs.enqueue({ code: "005930" });
  const { status, enqueuedAt } = await jobs.ended(id);
  expect([status, seen]).toEqual([
    "SUCCEEDED",
    [{ id, payload: { code: "005930" }, enqueuedAt, attempt: 1 }, "005930"],
  ]);
});

test.each([
  ["a throw", () => JSON.parse("{"), "UNEXPECTED"],
  ["a returned failure", () => new JobFailure("NO_LUCK", "none\0"), "NO_LUCK"],
  ["a timeout that the job ignores", () => new Promise(() => {}), "TIMEOUT"],
  [
    "a failure at commit",
    ({ atCommit }) => atCommit((tx) => tx.$client.query("select 1 / 0")),
    "UNEXPECTED",
  ],
])("%s ends as a recorded error, after the retries", async (_, run, code) => {
  const errors = [];
  const retry = { limit: 2, delayMs: 0, maxDelayMs: 0 };
  const jobs = await start({
    run,
    timeoutMs: 100,
    retry,
    onError: async (_, error) => errors.push(error),
  });
  const error = { code, message: expect.any(String), retryable: true };
  expect(await jobs.ended(await jobs.enqueue())).toMatchObject({
    status: "FAILED",
    attempts: 3,
    error,
  });
  expect(errors).toEqual([error]);
});

test("retries wait 5, 10, 20 and then 30 minutes", async () => {
  setSeoulClock("2026-03-10 10:00");
  const retry = { limit: 4, delayMs: 300_000, maxDelayMs: 1_800_000 };
  const jobs = await start({ run: () => new JobFailure("DOWN", "down"), retry });
  const id = await jobs.enqueue();
  const minutes = [];
  for (let failures = 1; failures <= 4; failures++) {
    await expect.poll(async () => (await jobs.record(id)).failures).toBe(failures);
    const { deliveryId, dueAt } = await jobs.record(id);
    const { rows } = await jobs.db.$client.query(
      "select round(extract(epoch from start_after - created_on) / 60)::int as wait from pgboss.job where id = $1",
      [deliveryId],
    );
    minutes.push([(dueAt - Date.now()) / 60_000, rows[0].wait]);
    await jobs.db.$client.query("update pgboss.job set start_after = now()");
  }
  expect(minutes).toEqual([5, 10, 20, 30].map((wait) => [wait, wait]));
});

test("a higher priority goes first, and a delayed job waits", async () => {
  const order = [];
  const definition = { payload: z.string(), run: ({ payload }) => order.push(payload) };
  const idle = await start(definition, { work: false });
  await idle.enqueue("later", { delayMs: 3_600_000, priority: 9 });
  const low = await idle.enqueue("low");
  await idle.enqueue("high", { priority: 5 });
  await start(definition, {
    DATABASE_URL: idle.DATABASE_URL,
    environment: { WORKER_CONCURRENCY: "1" },
  });
  await idle.ended(low);
  expect(order).toEqual(["high", "low"]);
});

test("cancelling in one process aborts the signal in another", async () => {
  let signal;
  const definition = { run: (context) => once((signal = context.signal), "abort") };
  const idle = await start(definition, { work: false });
  await start(definition, { DATABASE_URL: idle.DATABASE_URL });
  const id = await idle.enqueue();
  await expect.poll(() => signal?.aborted).toBe(false);
  await transact(idle.db, (tx) => idle.queue.cancel(tx, [id]));
  await expect.poll(() => signal.aborted).toBe(true);
  expect((await idle.record(id)).status).toBe("CANCELLED");
});

test("a worker that stops hands its job on, without using up a retry", async () => {
  let started = false;
  const first = await start({ run: () => new Promise(() => (started = true)) });
  const id = await first.enqueue();
  await expect.poll(() => started).toBe(true);
  await first.stop();
  const second = await start({ run: () => {} }, { DATABASE_URL: first.DATABASE_URL });
  expect(await second.ended(id)).toMatchObject({ status: "SUCCEEDED", attempts: 2 });
});

test("two workers share the jobs and run none twice", async () => {
  const runs = [];
  const worker = (name) => ({
    payload: z.number(),
    run: async ({ payload }) => {
      runs.push({ name, payload });
      await expect.poll(() => new Set(runs.map((run) => run.name)).size).toBe(2);
    },
  });
  const first = await start(worker("first"));
  await start(worker("second"), { DATABASE_URL: first.DATABASE_URL });
  const numbers = Array.from({ length: 20 }, (_, number) => number);
  for (const id of await Promise.all(numbers.map((number) => first.enqueue(number)))) {
    expect((await first.ended(id)).status).toBe("SUCCEEDED");
  }
  expect(runs.map(({ payload }) => payload).sort((a, b) => a - b)).toEqual(numbers);
});

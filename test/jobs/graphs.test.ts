import { expect, test } from "vitest";
import { orderTasks } from "../../src/jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../src/jobs/queue/job.ts";
import { startRecipients } from "../support/mail.ts";
import { startJobs } from "../support/pipelines.ts";

const DAY = "2025-06-09";

async function start(tasks, more = {}, options = {}) {
  const environment = { RETRY_LIMIT: "0", ...options.environment };
  const jobs = await startJobs(
    (jobs) => jobs.addPipeline({ name: "test", subject: "market", queue: "test", tasks, ...more }),
    { environment },
  );
  const statuses = async (id) =>
    Object.fromEntries(
      (await jobs.records.tasks([id]))[0].map(({ name, status }) => [name, status]),
    );
  const ended = async (id) => {
    await expect.poll(async () => (await jobs.records.runs([id]))[0].status).not.toBe("RUNNING");
    return (await jobs.records.runs([id]))[0].status;
  };
  return Object.assign(jobs, {
    statuses,
    ended,
    begin: async () => (await jobs.startRun("test", DAY)).run.id,
  });
}

test("a cycle is spelt out, and an unknown task named", () => {
  const graph = (tasks) => () => orderTasks({ name: "p", tasks });
  expect(graph({ a: { after: ["c"] }, b: { after: ["a"] }, c: { after: ["b"] } })).toThrow(
    "a → c → b → a",
  );
  expect(graph({ a: { after: ["z"] } })).toThrow("z, which is no task");
});

test("independent tasks run in parallel up to the cap, and one that joins them waits for all", async () => {
  const releases = [];
  const branch = { after: ["top"], run: () => new Promise((resolve) => releases.push(resolve)) };
  const jobs = await start(
    {
      top: { run() {} },
      a: branch,
      b: branch,
      c: branch,
      bottom: { after: ["a", "b", "c"], run() {} },
    },
    { concurrency: 2 },
  );
  const id = await jobs.begin();
  await expect.poll(() => releases).toHaveLength(2);
  expect(await jobs.statuses(id)).toEqual({
    top: "SUCCEEDED",
    a: "RUNNING",
    b: "RUNNING",
    c: "PENDING",
    bottom: "PENDING",
  });
  expect(await jobs.startRun("test", DAY)).toMatchObject({ started: false, run: { id } });
  for (const release of releases) release();
  await expect.poll(() => releases).toHaveLength(3);
  expect((await jobs.statuses(id)).bottom).toBe("PENDING");
  releases[2]();
  expect(await jobs.ended(id)).toBe("SUCCEEDED");
});

test("a failure marks what depends on it, and a retry goes on from there without repeating an SQL task", async () => {
  let broken = true;
  const jobs = await start({
    count: { sql: "insert into counted values ($1)" },
    flaky: { after: ["count"], run: () => broken && new JobFailure("BROKEN", "broken") },
    next: { after: ["flaky"], run() {} },
    last: { after: ["next"], run() {} },
    aside: { after: ["count"], run() {} },
  });
  await jobs.db.$client.query("create table counted (day date)");
  const id = await jobs.begin();
  expect(await jobs.ended(id)).toBe("FAILED");
  expect(await jobs.statuses(id)).toEqual({
    count: "SUCCEEDED",
    flaky: "FAILED",
    next: "UPSTREAM_FAILED",
    last: "UPSTREAM_FAILED",
    aside: "SUCCEEDED",
  });
  broken = false;
  await jobs.retryRun(id);
  expect(await jobs.ended(id)).toBe("SUCCEEDED");
  expect((await jobs.db.$client.query("select day::text from counted")).rows).toEqual([
    { day: DAY },
  ]);
});

test("cancelling stops the running task and those after it, and pruning then removes every trace", async () => {
  let signal;
  const wait = (context) => new Promise(() => context.log((signal = context.signal) && "waiting"));
  const jobs = await start({ wait: { run: wait }, next: { after: ["wait"], run() {} } });
  const id = await jobs.begin();
  await expect.poll(() => signal).toBeDefined();
  await jobs.records.prune(new Date(Date.now() + 1000));
  await jobs.cancelRun(id);
  await expect.poll(() => signal.aborted).toBe(true);
  expect(await jobs.statuses(id)).toEqual({ wait: "CANCELLED", next: "CANCELLED" });
  await expect(jobs.cancelRun(id)).rejects.toMatchObject({ code: "CONFLICT" });
  await jobs.records.prune(new Date(Date.now() + 1000));
  const counts = ["runs", "run_tasks", "jobs", "job_attempts", "job_logs"].map(
    (table) => `(select count(*) from ${table})`,
  );
  expect((await jobs.db.$client.query(`select (${counts.join(" + ")})::int as rows`)).rows).toEqual(
    [{ rows: 0 }],
  );
});

test("a backfill runs its days in order, stops at a failure, and resumes there", async () => {
  const days = [];
  let failOn = "2025-06-11";
  const run = ({ date, lastDate }) =>
    date === failOn
      ? new JobFailure("BROKEN", "broken")
      : days.push(`${date.slice(8)}/${lastDate.slice(8)}`);
  const jobs = await start(
    { only: { run } },
    { skipReason: (date) => (["2025-06-10", "2025-06-13"].includes(date) ? "closed" : undefined) },
  );
  const begin = () => jobs.startBackfill("test", DAY, "2025-06-13");
  const { id } = await begin();
  await expect.poll(async () => (await jobs.records.backfill(id)).status).toBe("FAILED");
  expect(jobs.progressOf(await jobs.records.backfill(id))).toEqual({ done: 1, total: 3 });
  failOn = undefined;
  expect((await begin()).id).toBe(id);
  await expect.poll(async () => (await jobs.records.backfill(id)).status).toBe("SUCCEEDED");
  expect(days).toEqual(["09/12", "11/12", "12/12"]);
});

test("the last failure is recorded, mailed and posted once, though the first tries to send are refused", async () => {
  const recipients = await startRecipients();
  recipients.refusals = { mail: 1, webhook: 1 };
  const environment = { ...recipients.environment, RETRY_LIMIT: "2", RETRY_DELAY_SECONDS: "0" };
  const jobs = await start(
    { fetch: { run: () => new JobFailure("DOWN", "끊김\r\nBcc: other@example.com") } },
    {},
    { environment },
  );
  const id = await jobs.begin();
  await expect.poll(() => [recipients.mails.length, recipients.posts.length]).toEqual([1, 1]);
  const url = `http://tickscan.example/#/pipelines/runs/${id}`;
  expect(recipients.mails[0]).toMatchObject({
    to: ["ops@example.com"],
    headers: expect.not.stringContaining("Bcc"),
  });
  for (const part of ["Pipeline: test", "Task: fetch", DAY, "끊김", url]) {
    expect(recipients.mails[0].body).toContain(part);
  }
  expect(recipients.posts[0]).toMatchObject({
    pipeline: "test",
    task: "fetch",
    date: DAY,
    error: { code: "DOWN" },
    url,
  });
  expect(await jobs.records.alertPage(["test"]).count()).toBe(1);
});

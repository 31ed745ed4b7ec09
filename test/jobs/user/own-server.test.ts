import { expect, test } from "vitest";
import { Dataset, DicomFile, generateUid, TransferSyntax } from "../../../src/dicom/index.ts";
import { defineJob, JobFailure } from "../../../src/jobs/index.ts";
import { upload } from "../../support/clients.ts";
import { freePort } from "../../support/process.ts";
import { errorsOf, pipelineOf, startOwnServer } from "./support.ts";

test("jobs keep their payloads, go by priority, wait for their delay, and call back once", async () => {
  const events = [];
  const job = defineJob({
    name: "report",
    subject: "imaging",
    retry: { limit: 1, delayMs: 0 },
    run({ payload }) {
      events.push(["run", payload]);
      if (payload === "bad") throw new JobFailure("EMPTY", "Nothing to report.");
    },
    onComplete: ({ payload }) => events.push(["complete", payload]),
    onError: ({ payload, error }) => events.push(["error", payload, error.code]),
  });
  const api = await startOwnServer({ settings: { WORKER: "off" }, jobs: [job] });
  await api.enqueue(job, "tomorrow", { delayMs: 86_400_000, priority: 9 });
  await api.enqueue(job, "123", { priority: -1 });
  await api.enqueue(job, { codes: ["005930"] }, { priority: 5 });
  await api.enqueue(job, "bad");
  await expect(api.enqueue({ ...job, name: "other" }, 1)).rejects.toThrow(
    "No job named other is loaded",
  );
  await expect(api.enqueue(job, 1, { delayMs: Number.NaN })).rejects.toThrow("delayMs");

  await startOwnServer({
    settings: { DATABASE_URL: api.DATABASE_URL, WORKER_CONCURRENCY: 1 },
    jobs: [job],
  });
  await expect.poll(() => events).toHaveLength(7);
  expect(events.filter(([kind]) => kind === "run").map(([, payload]) => payload)).toEqual([
    { codes: ["005930"] },
    "bad",
    "bad",
    "123",
  ]);
  expect(events.filter(([kind]) => kind !== "run")).toEqual([
    ["complete", { codes: ["005930"] }],
    ["error", "bad", "EMPTY"],
    ["complete", "123"],
  ]);
});

test("only the attempt that succeeds enqueues its jobs", async () => {
  const payloads = [];
  const job = defineJob({
    name: "note",
    subject: "imaging",
    run: ({ payload }) => payloads.push(payload),
  });
  let attempt = 0;
  const run = ({ enqueue }) => {
    enqueue(job, ++attempt);
    if (attempt === 1) throw new Error("not yet");
  };
  const pipelines = [pipelineOf("mine", { only: { retry: { limit: 1, delayMs: 0 }, run } })];
  const server = await startOwnServer({ jobs: [job], pipelines });
  expect(errorsOf(await server.run("mine"))).toEqual({ only: null });
  await expect.poll(() => payloads).toEqual([2]);
});

test("a failed start and a stop both free the port, and the log writer gets every line by then", async () => {
  const settings = { PORT: await freePort() };
  const taken = pipelineOf("imaging_verify", { only: { run() {} } });
  await expect(startOwnServer({ settings, pipelines: [taken] })).rejects.toThrow(
    "pipelines[0]: The name",
  );

  const pipelines = [pipelineOf("mine", { only: { run: ({ log }) => log("두 줄\n입니다") } })];
  const server = await startOwnServer({ settings, pipelines });
  const { id } = await server.run("mine");
  await Promise.all([server.stop(), server.stop()]);
  expect(server.entries).toContainEqual(
    expect.objectContaining({ level: "info", msg: "두 줄\n입니다", runId: Number(id) }),
  );

  const log = () => Promise.reject(new Error("The log service is down"));
  const again = await startOwnServer({ settings, pipelines, log });
  expect((await again.run("mine")).status).toBe("SUCCEEDED");
  await expect
    .poll(async () => (await again.ask("{ status { logger { dropped } } }")).logger.dropped)
    .toBeGreaterThan(0);
});

test("the archive reads a private tag with the VR that the program gave", async () => {
  const privateTags = [
    { creator: "ACME", group: 0x0019, element: 0x01, vr: "FD", keyword: "AcmeGain" },
  ];
  const server = await startOwnServer({ privateTags });
  const [StudyInstanceUID, SeriesInstanceUID, SOPInstanceUID] = [
    generateUid(),
    generateUid(),
    generateUid(),
  ];
  const uids = {
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.7",
    StudyInstanceUID,
    SeriesInstanceUID,
    SOPInstanceUID,
  };
  const file = DicomFile.create(
    Dataset.from({ ...uids, AcmeGain: 1.5 }),
    TransferSyntax.ImplicitLittleEndian,
  );
  const stored = await upload(
    server.url,
    "mutation ($files: [Upload!]!) { dicomStore(files: $files) { __typename } }",
    [["a.dcm", file.toBytes()]],
  );
  expect(stored.errors).toBeUndefined();
  for (const key of ["00191001", "AcmeGain"]) {
    const { attribute } = await server.ask(
      `{ instance(uid: "${SOPInstanceUID}") { attribute(key: "${key}") { tag vr numbers } } }`,
    );
    expect(attribute).toEqual({ tag: "00191001", vr: "FD", numbers: [1.5] });
  }
});

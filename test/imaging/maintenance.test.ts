import { createHash } from "node:crypto";
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { request } from "node:http";
import { join, relative } from "node:path";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { readImagingSettings } from "../../src/imaging/settings.ts";
import { startApp } from "../support/app.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { startServer, temporaryFolder } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";
import {
  bytesOf,
  countsOf,
  filesIn,
  get,
  image,
  PART_START,
  partsOf,
  pathOf,
  STOW_TYPE,
  store,
  storedFiles,
  stow,
  TREE,
  treeFiles,
  web,
} from "./support.ts";

const hashOf = (bytes) => createHash("sha256").update(bytes).digest("hex");
const fileOf = (app, bytes) => storedFiles(app).find((path) => path.includes(hashOf(bytes)));

async function runPipeline({ jobs }, name) {
  const { id } = (await jobs.startRun(name, undefined, false)).run;
  const status = async () => (await jobs.records.runs([id]))[0].status;
  await expect.poll(status).not.toBe("RUNNING");
  const [tasks] = await jobs.records.tasks([id]);
  const lines = await jobs.records.logPage(tasks).fetch({ limit: 100, fromEnd: false });
  return { status: await status(), log: lines.map(({ message }) => message).join("\n") };
}

test("a damaged file is never downloaded as whole; verifying finds it, and storing it again heals it", async () => {
  const app = await startApp({ MODULES: "imaging" });
  const [damaged, missing] = [image(), image("1.1.1.2")];
  await store(app, [damaged, missing, image("1.1.1.3")]);
  writeFileSync(fileOf(app, damaged), Buffer.concat([damaged.subarray(0, -1), Buffer.of(99)]));
  rmSync(fileOf(app, missing));
  expect((await get(app, `${pathOf("1.1.1.1")}/file`)).status).toBe(500);

  const { status, log } = await runPipeline(app, "imaging_verify");
  expect(status).toBe("FAILED");
  expect(log).toContain(`${hashOf(damaged)} is damaged`);
  expect(log).toContain(`${hashOf(missing)} is missing`);
  expect((await runPipeline(app, "imaging_rebuild")).status).toBe("FAILED");
  expect(await countsOf(app)).toEqual([1, 1, 1, 3]);

  expect((await store(app, [damaged, missing])).map(({ warnings }) => warnings.join())).toEqual(
    Array(2).fill(expect.stringContaining("restored")),
  );
  expect(await runPipeline(app, "imaging_verify")).toEqual({
    status: "SUCCEEDED",
    log: expect.stringContaining("hashes: 3"),
  });
  expect(await bytesOf(get(app, `${pathOf("1.1.1.1")}/file`))).toEqual(damaged);
});

test("a rebuild mends wrong rows, and fills an empty database from the store", async () => {
  const app = await startApp({ MODULES: "imaging" });
  await store(app, [
    image("1.1.1.1", { StudyDescription: "Chest" }),
    image("1.1.2.1", { StudyDescription: "Chest" }),
    image("1.2.1.1"),
    image("1.3.1.1"),
  ]);
  await app.ask('mutation { studyDelete(uid: "1.3") { deletedInstances } }');
  const everything = (server, more = "") =>
    server
      .ask(`{ patients { nodes { id name studyCount } } }`)
      .then(async (patients) => [
        patients,
        await server.ask(`{ study(uid: "1.1") { description instanceCount } }`),
        await server.ask(`{ instance(uid: "1.2.1.1") { sha256 ${more} } }`),
      ]);
  const before = await everything(app, "receivedAt");
  await runSql(
    app.DATABASE_URL,
    "update imaging_studies set description = 'wrong'; update imaging_patients set name = 'wrong'",
  );
  expect((await runPipeline(app, "imaging_rebuild")).status).toBe("SUCCEEDED");
  expect(await everything(app, "receivedAt")).toEqual(before);

  const fresh = await startApp({ MODULES: "imaging", DATA_DIR: app.DATA_DIR });
  expect((await runPipeline(fresh, "imaging_verify")).log).toContain("not in the index");
  expect((await runPipeline(fresh, "imaging_rebuild")).log).toContain(
    "Recovered from the store: 3",
  );
  expect(await everything(fresh)).toEqual(await everything(app));
});

async function startInbox() {
  const inbox = temporaryFolder();
  const app = await startApp({
    MODULES: "imaging",
    IMAGE_INBOX: inbox,
    IMAGE_INBOX_QUIET_SECONDS: "1",
  });
  return {
    app,
    inbox,
    left: () =>
      filesIn(inbox)
        .map((path) => relative(inbox, path).replace(/\/[\d-]{11}\w+/, ""))
        .sort(),
  };
}

test("the inbox waits until a file is complete, and sets aside what it cannot store", async () => {
  const { app, inbox, left } = await startInbox();
  const [cutInPixels, cutBeforePixels] = [image("1.1.1.2"), image("1.1.1.3")];
  const elsewhere = join(temporaryFolder(), "secret");
  writeFileSync(elsewhere, image("1.1.1.8"));
  symlinkSync(elsewhere, join(inbox, "link"));
  writeFileSync(join(inbox, "a"), cutInPixels.subarray(0, -3));
  writeFileSync(join(inbox, "b"), cutBeforePixels.subarray(0, -20));
  writeFileSync(join(inbox, "c.part"), image("1.1.1.9"));
  mkdirSync(join(inbox, "Roe"));
  writeFileSync(join(inbox, "Roe", "notes"), "Not an image. ".repeat(20));
  writeFileSync(join(inbox, "Roe", "whole"), image());
  const aside = ["not-stored/files/Roe/notes", "not-stored/reasons.txt"];
  await expect.poll(left).toEqual(["a", "b", "c.part", ...aside]);
  expect(await countsOf(app)).toEqual([1, 1, 1, 1]);
  expect(
    readFileSync(
      filesIn(inbox).find((path) => path.endsWith("reasons.txt")),
      "utf8",
    ),
  ).toContain("not DICOM");

  appendFileSync(join(inbox, "a"), cutInPixels.subarray(-3));
  appendFileSync(join(inbox, "b"), cutBeforePixels.subarray(-20));
  await expect.poll(left).toEqual(["c.part", ...aside]);
  expect(await bytesOf(get(app, `${pathOf("1.1.1.3")}/file`))).toEqual(cutBeforePixels);
  expect(await countsOf(app)).toEqual([1, 1, 1, 3]);
  expect(app.logLines.join()).not.toContain("Roe");
});

test("an inbox that would swallow the store is refused", () => {
  expect(() => readImagingSettings({ IMAGE_INBOX: "/data" }, "/data/tickscan")).toThrow(
    "must not overlap",
  );
  expect(readImagingSettings({ IMAGE_INBOX: "/data/inbox" }, "/data").IMAGE_DIR).toBe(
    "/data/images",
  );
});

describeWith("shared", "the tree", () => {
  test("goes in through the inbox", async () => {
    const { app, inbox, left } = await startInbox();
    cpSync(TREE, inbox, { recursive: true });
    await expect.poll(left).toEqual(["not-stored/files/DICOMDIR", "not-stored/reasons.txt"]);
    expect(await countsOf(app)).toEqual([2, 6, 13, 31]);
  });

  test("goes in by upload and comes back byte for byte after a kill, which leaves no debris", async () => {
    const env = {
      MODULES: "imaging",
      DATA_DIR: temporaryFolder(),
      DATABASE_URL: await createDatabase(),
    };
    const server = await startServer([], { env });
    await store(server, treeFiles());

    // PostgreSQL has the first file's commit, and completes it even though its client is killed.
    const [committing, placed] = [image("1.1.1.1"), image("1.1.1.2")];
    const blocker = new pg.Client(env.DATABASE_URL);
    await blocker.connect();
    onTestFinished(() => blocker.end());
    await blocker.query("begin; lock table imaging_audit");
    stow(server, [committing]).catch(() => {});
    const waiters = `select from pg_locks where relation = 'imaging_audit'::regclass and not granted
      and database = (select oid from pg_database where datname = current_database())`;
    await expect.poll(async () => (await blocker.query(waiters)).rowCount).toBe(1);

    // The second file is in the store and waits for the next commit. The third is half uploaded.
    stow(server, [placed]).catch(() => {});
    const upload = request(web(server, "/studies"), {
      method: "POST",
      headers: { "content-type": STOW_TYPE },
    });
    upload.on("error", () => {}).write(Buffer.concat([PART_START, Buffer.alloc(5_000_000)]));
    const copiesOf = (bytes) => storedFiles(env).filter((path) => path.includes(hashOf(bytes)));
    await expect.poll(() => copiesOf(placed)).toHaveLength(2);
    await expect.poll(() => filesIn(join(env.DATA_DIR, "images/incoming"))).toHaveLength(3);
    server.child.kill("SIGKILL");
    await server.exited;
    await blocker.query("rollback");

    const app = await startApp(env);
    expect(await countsOf(app)).toEqual([3, 7, 14, 32]);
    expect(storedFiles(env)).toHaveLength(32);
    const { nodes } = await app.ask("{ studies { nodes { uid } } }");
    const parts = await Promise.all(nodes.map(({ uid }) => partsOf(get(app, `/studies/${uid}`))));
    expect(
      parts
        .flat()
        .map(({ content }) => hashOf(content))
        .sort(),
    ).toEqual([...treeFiles(), committing].map(hashOf).sort());
  });
});

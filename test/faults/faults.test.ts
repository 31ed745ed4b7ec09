import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { bytesOf, get, image, pathOf } from "../imaging/support.ts";
import { startKis } from "../support/app.ts";
import { post } from "../support/clients.ts";
import { runSql } from "../support/database.ts";
import { barsOf } from "../support/history.ts";
import { HOSTILE_BODIES } from "../support/hostile.ts";
import { testCodes } from "../support/kis/stand-in.ts";
import { startKrx } from "../support/pipelines.ts";
import {
  freePort,
  startCli,
  startRedis,
  startServer,
  temporaryFolder,
} from "../support/process.ts";
import { startDatabaseProxy, startProxy } from "../support/proxy.ts";
import { describeWith } from "../support/requirements.ts";
import { INGESTED_DAYS, Load } from "./load.ts";

const CODES = testCodes(10);
const PATIENCE = { timeout: 120_000, interval: 200 };

describeWith("redis", "under load", () => {
  test("each fault heals by itself, and nothing acknowledged is lost or doubled", {
    timeout: 480_000,
  }, async () => {
    const bars = CODES.flatMap((code, index) =>
      barsOf(
        code,
        INGESTED_DAYS[0],
        INGESTED_DAYS.map((_, day) => 1000 + day),
      ).map((bar) => ({ ...bar, market: index < 5 ? "KOSPI" : "KOSDAQ" })),
    );
    const [kis, krx] = [await startKis({ stocks: CODES }), await startKrx(bars)];
    let redis = await startRedis();
    const DATA_DIR = temporaryFolder();
    const env = {
      ...{ DATA_DIR, REDIS_URL: redis.url, ...kis.environment, ...krx.environment },
      ...{
        CACHE_PRICE_CLOSED_SECONDS: "0.5",
        CACHE_PRICE_OPEN_SECONDS: "0.5",
        RETRY_DELAY_SECONDS: "1",
        RETRY_LIMIT: "5",
      },
    };
    const port = String(await freePort());
    const serve = (...args) => startServer(args, { env: { ...env, WORKER: "off" } });
    const holder = await serve();
    let server = await serve("--port", port);
    // A process that loses its database while it starts exits, which is for a supervisor to mend.
    const work = async () => {
      const started = startCli(["worker"], { env });
      await expect.poll(() => started.output.stdout, PATIENCE).toMatch(/worker/i);
      return started;
    };
    let worker = await work();
    const load = new Load(server.url, kis);

    const socketFolder = join(DATA_DIR, "postgres");
    const databaseUrl = `postgres://tickscan@/postgres?host=${socketFolder}`;

    const faults = {
      "no fault": () => {},
      "the socket's holder is killed": async () => {
        holder.child.kill("SIGKILL");
        await expect.poll(() => kis.socket.connections, PATIENCE).toBe(2);
      },
      "the server is killed": async () => {
        server.child.kill("SIGKILL");
        await server.exited;
        server = await serve("--port", port);
      },
      "the worker is killed": async () => {
        worker.child.kill("SIGKILL");
        worker = await work();
      },
      "PostgreSQL is killed": () =>
        process.kill(
          Number.parseInt(readFileSync(join(DATA_DIR, "postgres/postmaster.pid"), "utf8"), 10),
          "SIGKILL",
        ),
      "Redis is killed": async () => {
        await redis.stop();
        const { quotes } = load.progress;
        await expect.poll(() => load.progress.quotes, PATIENCE).toBeGreaterThan(quotes + 10);
        redis = await startRedis(redis.port);
      },
      "KIS hangs": async () => {
        kis.intercept = () => new Promise(() => {});
        await expect.poll(() => load.quotes.at(-1).stale, PATIENCE).toBe(true);
        kis.intercept = undefined;
      },
      "KIS throttles": async () => {
        expect(kis.throttledCount).toBe(0);
        kis.perSecond = 0;
        await expect.poll(() => kis.throttledCount, PATIENCE).toBeGreaterThan(1);
        kis.perSecond = 18;
      },
      "KIS expires the token": async () => {
        kis.voidToken();
        await expect.poll(() => kis.tokenRequests, PATIENCE).toBe(2);
      },
      "KIS drops the socket": () => kis.socket.drop(),
      "KIS sends garbage": async () => {
        let answers = 0;
        kis.intercept = () =>
          answers++ < 2
            ? { body: answers === 1 ? "\0<html>" : { rt_cd: "0", output: { stck_prpr: "NaN" } } }
            : undefined;
        for (const garbage of ["", "{", "0|H0STCNT0|999|100000^^", "|||", Buffer.from([0xff, 0])]) {
          kis.socket.send(garbage);
        }
        await expect.poll(() => answers, PATIENCE).toBeGreaterThan(2);
      },
      "the connections to PostgreSQL and Redis go silent": async () => {
        const database = await startDatabaseProxy(databaseUrl, socketFolder);
        const cache = await startProxy({ host: "127.0.0.1", port: redis.port });
        server.child.kill();
        await server.exited;
        const proxied = {
          DATABASE_URL: database.url,
          REDIS_URL: `redis://127.0.0.1:${cache.port}`,
        };
        server = await startServer(["--port", port], {
          env: { ...env, ...proxied, WORKER: "off" },
        });
        const { images } = load.progress;
        await expect.poll(() => load.progress.images, PATIENCE).toBeGreaterThan(images);
        database.silence();
        cache.silence();
        await expect
          .poll(() => server.output.stdout, PATIENCE)
          .toContain("PostgreSQL stopped answering");
      },
    };
    for (const [name, fault] of Object.entries(faults)) {
      await fault();
      await sleep(300);
      const before = load.progress;
      const stuck = () => Object.keys(before).filter((kind) => load.progress[kind] <= before[kind]);
      await expect.poll(stuck, { ...PATIENCE, message: `after "${name}"` }).toEqual([]);
    }
    await load.stop();

    const select = (text, values?) => runSql(databaseUrl, text, values);
    await expect
      .poll(() => select("select id from runs where status = 'RUNNING'"), PATIENCE)
      .toEqual([]);
    const ingested = await select(
      `select status, (select count(*)::int from daily_bars where date = runs.date) as bars,
         (select count(*)::int from runs child where parent_id = runs.id and status = 'SUCCEEDED') as triggered
       from runs where id = any($1)`,
      [load.runIds],
    );
    expect(ingested).toEqual(
      load.runIds.map(() => ({ status: "SUCCEEDED", bars: CODES.length, triggered: 1 })),
    );
    const uploaded = await select(
      "select code, count(*)::int as bars from daily_bars where code >= '500000' group by code",
    );
    expect(uploaded.map(({ code }) => code)).toEqual(expect.arrayContaining(load.uploadedCodes));
    expect(uploaded.filter(({ bars }) => bars !== 3)).toEqual([]);
    expect(
      await select(
        "select (select count(*) from daily_metrics) - (select sum(stocks) from metric_days) as off",
      ),
    ).toEqual([{ off: "0" }]);
    for (const uid of load.imageUids) {
      expect(
        await bytesOf(get(server, pathOf(uid), "application/dicom; transfer-syntax=*")),
      ).toEqual(image(uid));
    }
    expect(load.quotes.filter(({ price }) => price !== 10_100)).toEqual([]);

    // Trades come in order, none twice, and every jump follows a reported gap.
    const { tape } = load;
    expect(
      tape.filter(
        (entry, index) =>
          entry !== "gap" &&
          index > 0 &&
          tape[index - 1] !== "gap" &&
          entry !== tape[index - 1] + 1,
      ),
    ).toEqual([]);
    const volumes = tape.filter((entry) => entry !== "gap");
    expect(volumes).toEqual([...new Set(volumes)].sort((a, b) => a - b));
    expect([server.child.exitCode, worker.child.exitCode, kis.tokenRequests]).toEqual([
      null,
      null,
      2,
    ]);
  });
});

test("every limit of a request refuses, many at once, in a server with a 160 MB heap", async () => {
  const { url } = await startServer(["--data-dir", temporaryFolder()], {
    env: { NODE_OPTIONS: "--max-old-space-size=160" },
  });
  for (const [message, body] of HOSTILE_BODIES) {
    const answers = await Promise.all(
      Array.from({ length: 5 }, () => post(url, body, { connection: "keep-alive" })),
    );
    expect(answers.map((answer) => answer.body.errors[0])).toMatchObject(
      Array(5).fill({
        message: expect.stringContaining(message),
        extensions: { code: "LIMIT_EXCEEDED" },
      }),
    );
  }
  expect((await post(url, { query: "{ version }" })).status).toBe(200);
});

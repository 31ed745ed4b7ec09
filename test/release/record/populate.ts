import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { image } from "../../imaging/support.ts";
import { barsOf, csvOf, wanderingBars, withoutChange } from "../../support/history.ts";
import { KisStandIn } from "../../support/kis/stand-in.ts";
import { KrxStandIn } from "../../support/krx.ts";
import { asKisStocks } from "../../support/pipelines.ts";
import { freePort } from "../../support/ports.ts";
import { answerOf } from "../support/requests.ts";

/** A Tuesday evening. */
const EVENING = "2026-09-22T18:30:00+09:00";
/** After all that is stored. */
export const NOW = "2026-09-22T19:00:00+09:00";
const TODAY = "2026-09-22";
const INGESTION = 'pipeline: "daily_price_ingestion"';

/** Puts invented data in every table, through the release's own commands and API. Returns the keys it made. */
export async function populate(release, lifetime) {
  const keys = await createKeys(release);
  const withServer = async (environment, work) => {
    const server = await release.serve({ WORKER: "off", ...environment });
    await work((query) => answerOf(server.url, keys.admin, query));
    await server.stop();
  };

  // In its first days the simulated market has few bars.
  release.setClock("2024-01-10T18:30:00+09:00");
  await withServer({}, (ask) => ask('{ stock(code: "SIM001") { bars { nodes { close rsi } } } }'));

  release.setClock(EVENING);
  await importImages(release);
  const sources = await startSources(lifetime);
  await withServer({ ...sources.environment, WORKER: "on" }, async (ask) => {
    await watchScreen(ask);
    await ingest(ask);
    await importPrices(release);
    await configure(ask);
    await failToIngest(ask, sources);
  });

  // A run that is still queued at the upgrade. With Redis, the server also takes the feed's lease.
  await withServer(
    { ...sources.environment, REDIS_URL: await startRedis(release, lifetime) },
    async (ask) => {
      await mutate(ask, 'runStart(pipeline: "imaging_verify")');
      await sleep(2000);
    },
  );
  release.setClock(NOW);
  return keys;
}

async function createKeys(release) {
  const create = async (...args) => (await release.run(["key", "create", ...args])).trim();
  const keys = {
    admin: await create("admin", "--scope", "admin"),
    reader: await create("reader", "--scope", "market:read", "--rate", "500"),
    revoked: await create("revoked"),
  };
  await release.run(["key", "revoke", "revoked"]);
  return keys;
}

async function importPrices(release) {
  const load = (rows, ...flags) => {
    writeFileSync(join(release.folder, "prices.csv"), csvOf(rows));
    return release.run(["import", "prices.csv", ...flags]);
  };
  // A split, halts, and a bar that was corrected.
  const traded = wanderingBars("100000", "2026-08-03", 29, [12]);
  await load(traded, "--basis", "raw");
  await load([{ ...traded[3], volume: 2 ** 31 + 7 }], "--basis", "raw", "--replace");
  // Adjusted bars, the last of which have raw ones beside them.
  await load(
    withoutChange(barsOf("200010", "2026-08-31", [500.5, 505, 510, 515, 520])),
    "--basis",
    "adjusted",
  );
  await load(barsOf("200010", "2026-09-03", [515, 520, 530]), "--basis", "raw");
  // Fractions of a won show that the prices were adjusted.
  await load(withoutChange(barsOf("200020", "2026-08-31", [333.25, 340.75, 338.5, 341.25])));
  // A jump that nothing explains, and two events that the operator will override.
  await load(
    withoutChange(barsOf("200030", "2026-08-31", [9000, 9100, 1820, 1830])),
    "--basis",
    "raw",
  );
  const overridden = [4000, 4010, { close: 2010, base: 2005 }, 2020, 2030];
  await load(barsOf("200040", "2026-08-31", overridden), "--basis", "raw");
  // A file that reaches today, whose last bar is provisional.
  await load(barsOf("200050", "2026-09-21", [700, 710]), "--basis", "raw");
  await load([
    {
      종목코드: "200010",
      종목명: "가상조정",
      시장구분: "KOSDAQ",
      업종명: "화학",
      상장일: "2020-01-02",
    },
  ]);
  await load([
    { 종목코드: "200020", 종목명: "가상폐지", 시장구분: "KOSDAQ", 폐지일: "2026-09-04" },
  ]);
}

async function importImages(release) {
  const korean = {
    SpecificCharacterSet: "ISO_IR 192",
    PatientName: "Hong^Gildong==홍^길동",
    PatientID: "P2",
  };
  const files = {
    "1.dcm": image("1.1.1.1", { StudyDate: "20260901", InstanceNumber: 1 }),
    "2.dcm": image("1.1.1.2", { StudyDate: "20260901", InstanceNumber: 2 }),
    "3.dcm": image("1.2.1.1", { ...korean, Modality: "MR" }, "1.2.840.10008.1.2"),
    "4.dcm": image("1.3.1.1", { PatientID: "P3" }),
  };
  for (const [name, bytes] of Object.entries(files)) {
    writeFileSync(join(release.folder, name), bytes);
  }
  await release.run(["dicom", "import", ...Object.keys(files)]);
}

/** KIS and KRX, with four stocks from 2026-09-07 to today. */
async function startSources(lifetime) {
  const closes = [1000, 1010, 1020, 1010, 1030, 1040, 1050, 1040, 1060, 1070, 1080, 1200];
  const bars = [
    ["100020", "KOSPI"],
    ["100030", "KOSDAQ"],
    ["999990", "KOSDAQ"],
    ["100040", "KOSPI"],
  ].flatMap(([code, market]) =>
    barsOf(code, "2026-09-07", closes).map((bar) => ({ ...bar, market })),
  );
  const kis = lifetime.own(
    await KisStandIn.start({ stocks: asKisStocks(bars, TODAY), perSecond: 400 }),
  );
  kis.closedDays = ["20261012"];
  // The exchange counts more volume than KIS, so that its bars leave differences.
  const official = bars
    .filter(({ date }) => date < TODAY)
    .map((bar) => ({ ...bar, volume: 120, shares: 1e7, marketCap: bar.close * 1e7 }));
  const krx = lifetime.own(await KrxStandIn.start(official));
  const quick = { KIS_CALLS_PER_SECOND: "200", RETRY_LIMIT: "1", RETRY_DELAY_SECONDS: "0" };
  return { kis, krx, environment: { ...kis.environment, ...krx.environment, ...quick } };
}

async function startRedis(release, lifetime) {
  const port = await freePort();
  const redis = spawn("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", ""], {
    cwd: release.folder,
  });
  lifetime.defer(() => redis.kill());
  await once(redis.stdout, "data");
  return `redis://127.0.0.1:${port}`;
}

const mutate = (ask, mutation) => ask(`mutation { ${mutation} { userErrors { message } } }`);

async function watchScreen(ask) {
  const above = "{ all: [{ where: { metric: CLOSE, op: GT, value: 1100 } }, { market: [KOSPI] }] }";
  await mutate(
    ask,
    `screenSave(name: "급등", filter: ${above}, orderBy: { metric: VOLUME, direction: ASC })`,
  );
  await mutate(ask, 'alertCreate(kind: SCREEN_ENTRY, screen: "급등", note: "a \\\\N, (b)")');
  await mutate(ask, 'pipelinePause(pipeline: "daily_price_ingestion")');
}

async function configure(ask) {
  for (const mutation of [
    'adjustmentRemove(code: "200040", date: "2026-09-02")',
    'adjustmentSet(code: "200040", date: "2026-09-04", factor: 0.98)',
    'calendarOverride(date: "2026-11-11", open: false)',
    'screenSave(name: "halted", filter: { not: { halted: false } })',
    'alertCreate(kind: PRICE_ABOVE, code: "100020", threshold: 1150)',
    'alertCreate(kind: PRICE_BELOW, code: "100020", threshold: 900)',
    'alertCreate(kind: CHANGE_PERCENT, code: "100030", threshold: 5)',
    'alertCreate(kind: VOLUME_SPIKE, code: "100000", threshold: 3)',
    'studyDelete(uid: "1.3")',
    'instanceEdit(uid: "1.1.1.2", set: [{ key: "ImageComments", value: "edited" }])',
  ]) {
    await mutate(ask, mutation);
  }
  await ask("{ studies { nodes { uid } } marketOverview { date } }");
}

/** Starts runs and waits for them. The last must end as `expected`. */
async function runToEnd(ask, mutation, expected) {
  await mutate(ask, mutation);
  while ((await ask("{ runs(status: RUNNING) { totalCount } }")).runs.totalCount > 0) {
    await sleep(100);
  }
  const [last] = (await ask("{ runs(first: 1) { nodes { status message } } }")).runs.nodes;
  if (last.status !== expected) {
    throw new Error(`${mutation} ended as ${last.status}: ${last.message}`);
  }
}

async function ingest(ask) {
  await runToEnd(ask, 'runStart(pipeline: "reference_refresh")', "SUCCEEDED");
  await ask('{ stock(code: "100020") { bars(from: "2026-09-07") { nodes { close } } } }');
  await runToEnd(
    ask,
    `backfillStart(${INGESTION}, from: "2026-09-18", to: "2026-09-21")`,
    "SUCCEEDED",
  );
  await runToEnd(ask, `runStart(${INGESTION}, date: "${TODAY}")`, "SUCCEEDED");
}

async function failToIngest(ask, { kis, krx }) {
  // A day with an invalid row fails its completeness check, and leaves metrics out of date.
  const isBroken = ({ code, date }) => code === "100040" && date === "2026-09-17";
  for (const bar of [...krx.bars, ...kis.stock("100040").bars].filter(isBroken)) bar.close = 0;
  await runToEnd(ask, `runStart(${INGESTION}, date: "2026-09-17")`, "FAILED");
  // A day that fails half-way leaves its fetched rows.
  krx.intercept = (service) => service.startsWith("ksq") && { body: { OutBlock_1: [] } };
  kis.intercept = () => ({ body: { rt_cd: "1", msg_cd: "OPSQ0002", msg1: "거부" } });
  await runToEnd(ask, `runStart(${INGESTION}, date: "2026-09-16")`, "FAILED");
}

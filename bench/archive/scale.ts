import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../../src/platform/database/database.ts";
import { chunks } from "../../src/platform/lists.ts";
import { Logging } from "../../src/platform/logging/log.ts";
import { platformSettings } from "../../src/platform/settings.ts";
import { tradeFrame } from "../../test/support/kis/payloads.ts";
import { testCodes } from "../../test/support/kis/stand-in.ts";
import { megabytes, printTable, quantile } from "../support/report.ts";
import { scratchFolder, startServer, until, withLifetime } from "../support/servers.ts";
import { subscribeMany } from "../support/subscribers.ts";
import {
  BOUNDARY,
  call,
  dayOf,
  dicomweb,
  familyOf,
  fromFourClients,
  graphql,
  PART_START,
  STOW_TYPE,
  series,
  slice,
  stow,
  timeEach,
} from "./workload.ts";

const STUDIES = 2000;
const SLICES = 50;
const ms = (times, share) => `${quantile(times, share).toFixed(1)} ms`;

/** Every study is really stored, with one slice. The rows of its other slices are copies, with no file. */
const MULTIPLY = `
  insert into imaging_instances (uid, series, sha256, bytes, sop_class_uid, transfer_syntax, number, position, attributes)
  select uid || '.' || n, series, sha256 || n, bytes, sop_class_uid, transfer_syntax, n, n, attributes
  from imaging_instances, generate_series(1, ${SLICES - 1}) n;
  update imaging_series set instance_count = ${SLICES};
  update imaging_studies set instance_count = ${SLICES};
  analyze`;

export const largeIndex = () =>
  withLifetime(async (lifetime) => {
    const DATA_DIR = await scratchFolder(lifetime);
    const server = await startServer(lifetime, "tickscan", [], { MODULES: "imaging", DATA_DIR });
    await fromFourClients(chunks(series(1, STUDIES, 1, 2), 100), (files) =>
      stow(dicomweb(server), files),
    );
    const db = await openDatabase(
      platformSettings.parse({ DATA_DIR }),
      Logging.forCommand().log,
      lifetime,
    );
    await db.$client.query(MULTIPLY);

    const study = (index) => 1 + ((index * 37) % STUDIES);
    const find = (filterOf) => async (index) => {
      const query = `query ($filter: StudyFilter) { studies(filter: $filter, first: 50) {
        totalCount nodes { uid date description modalities instanceCount patient { name } } } }`;
      const { studies } = await graphql(server, query, { filter: filterOf(study(index)) });
      if (studies.totalCount === 0) throw new Error("A search found nothing");
    };
    const qido = (pathOf) => (index) => call(dicomweb(server) + pathOf(study(index)));
    const searches = {
      "GraphQL: part of a name": find((n) => ({ patientName: `given${n}` })),
      "GraphQL: a common family name": find((n) => ({ patientName: `${familyOf(n)}*` })),
      "GraphQL: Patient ID": find((n) => ({ patientId: `P${n}` })),
      "GraphQL: dates and modality": find((n) => ({ from: dayOf(n), modalities: ["CT", "MR"] })),
      "GraphQL: description": find(() => ({ description: "contrast" })),
      "QIDO-RS: a common family name": qido((n) => `/studies?PatientName=${familyOf(n)}*&limit=50`),
      "QIDO-RS: accession number": qido((n) => `/studies?AccessionNumber=A${n}`),
      "QIDO-RS: a patient's instances": qido((n) => `/instances?PatientID=P${n}`),
    };
    const rows = [];
    for (const [name, work] of Object.entries(searches)) {
      const times = (await timeEach(110, work)).slice(10);
      rows.push({ Search: name, p50: ms(times, 0.5), p95: ms(times, 0.95) });
    }
    printTable(`Searches among ${STUDIES * SLICES} indexed instances in ${STUDIES} studies`, rows);
  });

const FRAMES = 2048;

function* largeFile(study, before, after) {
  const frame = randomBytes(512 * 512 * 2);
  const header = slice(study, 1, 512, { NumberOfFrames: FRAMES, PixelData: null });
  header.writeUInt32LE(FRAMES * frame.length, header.length - 4);
  yield* [before, header, ...Array(FRAMES).fill(frame), after];
}

export async function largeUpload() {
  const field = (name, more = "") =>
    `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`;
  const operations = {
    query: "mutation ($f: Upload!) { dicomStore(files: [$f]) { files { status } } }",
    variables: { f: null },
  };
  const form = `${field("operations")}${JSON.stringify(operations)}\r\n${field("map")}{"0":["variables.f"]}\r\n${field("0", '; filename="a"')}`;
  const end = `\r\n--${BOUNDARY}--\r\n`;
  const routes = {
    "STOW-RS": (server) =>
      call(`${dicomweb(server)}/studies`, STOW_TYPE, largeFile(1, PART_START, end)),
    GraphQL: (server) =>
      call(server.url, `multipart/form-data; boundary=${BOUNDARY}`, largeFile(1, form, end)),
  };
  const rows = [];
  for (const [route, send] of Object.entries(routes)) {
    await withLifetime(async (lifetime) => {
      const server = await startServer(lifetime, "tickscan", [], { MODULES: "imaging" });
      const before = await server.ask();
      const [time] = await timeEach(1, () => send(server));
      const { peakRss } = await server.ask();
      const { instances } = await graphql(server, "{ instances { nodes { frameCount } } }");
      if (instances.nodes[0]?.frameCount !== FRAMES) {
        throw new Error("The large file was not stored");
      }
      rows.push({
        Route: route,
        "Peak memory over that at rest": megabytes(peakRss - before.rss),
        Time: `${(time / 1000).toFixed(1)} s`,
      });
    });
  }
  printTable("One upload of 1 GiB", rows);
}

export const ticksDuringImport = () =>
  withLifetime(async (lifetime) => {
    const [code] = testCodes(1);
    const server = await startServer(lifetime, "tickscan", [code]);
    let deliver = () => {};
    await subscribeMany(
      lifetime,
      server.url,
      1,
      () => `subscription { trades(codes: ["${code}"]) { price } }`,
      () => deliver(),
    );
    let volume = 1_000_000;
    const send = () =>
      server.kis.socket.send(tradeFrame([{ code, price: 10_100, volume: ++volume }]));
    let isLive = false;
    deliver = () => (isLive = true);
    await until(() => isLive || (server.kis.socket.session && void send()), "the first trade");
    await sleep(200);

    const tick = () =>
      new Promise((resolve) => {
        deliver = resolve;
        send();
      });
    const ticksDuring = async (name, work) => {
      let isDone = false;
      const working = work().finally(() => (isDone = true));
      const times = [];
      for (; !isDone; await sleep(5)) times.push(...(await timeEach(1, tick)));
      await working;
      return {
        Meanwhile: name,
        Ticks: times.length,
        p50: ms(times, 0.5),
        p99: ms(times, 0.99),
        Worst: ms(times, 1),
      };
    };
    const files = series(1, 30, 100);
    const picture = (n) =>
      `${dicomweb(server)}/studies/2.25.1/series/2.25.1.1/instances/2.25.1.1.${n}/rendered`;
    printTable("A trade's way from the KIS socket to a subscriber", [
      await ticksDuring("Nothing", () => sleep(2000)),
      await ticksDuring("4 clients store 3,000 CT slices", () =>
        fromFourClients(chunks(files, 10), (some) => stow(dicomweb(server), some)),
      ),
      await ticksDuring("4 clients render 100 of them", () =>
        fromFourClients([...Array(100).keys()], (n) => call(picture(n))),
      ),
    ]);
  });

import { chunks } from "../../src/platform/lists.ts";
import { median, printTable } from "../support/report.ts";
import { startServer, withLifetime } from "../support/servers.ts";
import { startOrthanc } from "./orthanc.ts";
import {
  call,
  dicomweb,
  familyOf,
  fromFourClients,
  graphql,
  series,
  stow,
  timeEach,
} from "./workload.ts";

const ROUNDS = 3;
const STUDIES = 50;
const SLICES = 10;
/** Many short turns, so that a change in the speed of the machine meets all servers alike. */
const WARM = { studies: 25, rounds: 7 };
/** For requests that hold a whole series. */
const LONG_SERIES = { studies: 12, slices: 50 };
/** As many again go first, to warm each server up. */
const SEARCHES = 400;

let nextStudy = 1;

/** The servers take turns, each with new files. Returns each one's instances a second, by round. */
async function measureStoring(senders, studies, slices, filesPerRequest, rounds = ROUNDS) {
  const rates = Object.fromEntries(Object.keys(senders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, send] of Object.entries(senders)) {
      const requests = chunks(series(nextStudy, studies, slices), filesPerRequest);
      nextStudy += studies;
      rates[name].push(filesPerRequest * (await fromFourClients(requests, send)));
    }
  }
  return rates;
}

function printRates(title, rates) {
  const [ours] = Object.values(rates);
  printTable(
    title,
    Object.entries(rates).map(([name, own]) => ({
      Server: name,
      "Instances a second, by round": own.map((rate) => rate.toFixed(0)).join(", "),
      Median: median(own).toFixed(0),
      "Tickscan over this, the median round": `${median(own.map((rate, round) => ours[round] / rate)).toFixed(2)}×`,
    })),
  );
}

await withLifetime(async (lifetime) => {
  const server = await startServer(lifetime, "tickscan", [], { MODULES: "imaging" });
  const orthanc = await startOrthanc(lifetime);
  const tickscan = { "Tickscan, STOW-RS": (files) => stow(dicomweb(server), files) };
  const orthancStow = { "Orthanc, STOW-RS": (files) => stow(`${orthanc}/dicom-web`, files) };
  const orthancRest = {
    "Orthanc, its own REST API": (files) =>
      call(`${orthanc}/instances`, "application/dicom", files),
  };
  const cold = await measureStoring({ ...tickscan, ...orthancRest }, STUDIES, SLICES, 1);

  const nameOf = (index) => `${familyOf(index)}^*`;
  const searchers = {
    "Tickscan, QIDO-RS": async (index) =>
      JSON.parse(await call(`${dicomweb(server)}/studies?PatientName=${nameOf(index)}`)),
    "Tickscan, GraphQL": async (index) => {
      const query = `query ($name: String) { studies(filter: { patientName: $name }) {
        nodes { uid date accessionNumber description modalities instanceCount patient { name patientId } } } }`;
      return (await graphql(server, query, { name: nameOf(index) })).studies.nodes;
    },
    "Orthanc, its own REST API": async (index) => {
      const query = { Level: "Study", Expand: true, Query: { PatientName: nameOf(index) } };
      return JSON.parse(
        await call(`${orthanc}/tools/find`, "application/json", [JSON.stringify(query)]),
      );
    },
    "Orthanc, QIDO-RS": async (index) =>
      JSON.parse(await call(`${orthanc}/dicom-web/studies?PatientName=${nameOf(index)}`)),
  };
  const expected = (ROUNDS * STUDIES) / 10;
  const searchMs = [];
  for (const [name, find] of Object.entries(searchers)) {
    const times = await timeEach(2 * SEARCHES, async (index) => {
      if ((await find(index)).length !== expected) {
        throw new Error(`${name} found the wrong studies`);
      }
    });
    searchMs.push(median(times.slice(SEARCHES)));
  }

  const singly = "CT slices of 512 KiB from 4 clients, one a request, with fsync";
  printRates(`${STUDIES * SLICES} ${singly}, just after the start`, cold);
  await measureStoring({ ...tickscan, ...orthancRest }, STUDIES, SLICES, 1);
  const all = { ...tickscan, ...orthancRest, ...orthancStow };
  printRates(
    `${WARM.studies * SLICES} ${singly}, after ${2 * ROUNDS * STUDIES * SLICES} others`,
    await measureStoring(all, WARM.studies, SLICES, 1, WARM.rounds),
  );
  const { studies, slices } = LONG_SERIES;
  printRates(
    `${studies * slices} CT slices from 4 clients, a series of ${slices} a request`,
    await measureStoring({ ...tickscan, ...orthancStow }, studies, slices, slices),
  );
  printTable(
    `A search by name that finds ${expected} of ${ROUNDS * STUDIES} studies`,
    Object.keys(searchers).map((name, index) => ({
      Server: name,
      Median: `${searchMs[index].toFixed(1)} ms`,
      "Speed over Orthanc's QIDO-RS": `${(searchMs.at(-1) / searchMs[index]).toFixed(1)}×`,
    })),
  );
});

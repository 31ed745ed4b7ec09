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
/** As many again go first, to warm each server up. */
const SEARCHES = 400;

await withLifetime(async (lifetime) => {
  const server = await startServer(lifetime, "tickscan", [], { MODULES: "imaging" });
  const orthanc = await startOrthanc(lifetime);
  const storers = {
    "Tickscan, STOW-RS": (file) => stow(dicomweb(server), [file]),
    "Orthanc, its own REST API": (file) =>
      call(`${orthanc}/instances`, "application/dicom", [file]),
  };
  const rates = Object.keys(storers).map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    const files = series(1 + round * STUDIES, STUDIES, SLICES);
    for (const [index, send] of Object.values(storers).entries()) {
      rates[index].push(await fromFourClients(files, send));
    }
  }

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

  // Last, because these studies would be in only one of the two archives.
  const extra = series(1 + ROUNDS * STUDIES, STUDIES, SLICES);
  const stowRate = await fromFourClients(extra, (file) => stow(`${orthanc}/dicom-web`, [file]));
  printTable(
    `${STUDIES * SLICES} CT slices of 512 KiB from 4 clients, one a request, with fsync`,
    [...Object.keys(storers), "Orthanc, STOW-RS"].map((name, index) => {
      const own = rates[index] ?? [stowRate];
      return {
        Server: name,
        "Instances a second, by round": own.map((rate) => rate.toFixed(0)).join(", "),
        "Tickscan's median over this": `${(median(rates[0]) / median(own)).toFixed(2)}×`,
      };
    }),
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

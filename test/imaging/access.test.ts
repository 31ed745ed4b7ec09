import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp } from "../support/app.ts";
import { codesOf, post, upload } from "../support/clients.ts";
import { createDatabase } from "../support/database.ts";
import { startServer, temporaryFolder } from "../support/process.ts";
import { image, pathOf, stow, web } from "./support.ts";

const bearer = ({ secret }) => ({ authorization: `Bearer ${secret}` });
const INSTANCE = pathOf("1.1.1.1");
const READS = [
  "/studies",
  "/series",
  "/instances",
  "/studies/1.1",
  "/studies/1.1/thumbnail",
].concat(
  ["", "/metadata", "/rendered", "/frames/1", "/bulk/7FE00010", "/file"].map(
    (rest) => INSTANCE + rest,
  ),
);

test("every route and root field needs its imaging scope", async () => {
  const app = await startApp();
  await stow(app, [image()]);
  const [market, reader, writer] = [
    await app.createKey("market:admin"),
    await app.createKey("imaging:read"),
    await app.createKey("imaging:write"),
  ];
  await expect
    .poll(async () => (await fetch(web(app, "/studies"), { headers: bearer(writer) })).status)
    .toBe(200);
  for (const path of READS) {
    const answers = await Promise.all(
      [{}, bearer(market), bearer(reader)].map((headers) => fetch(web(app, path), { headers })),
    );
    expect([path, ...answers.map(({ status }) => status)]).toEqual([path, 401, 403, 200]);
  }
  expect((await stow(app, [image()], "/studies", bearer(reader))).status).toBe(403);
  expect((await stow(app, [image()], "/studies?replace=true", bearer(writer))).status).toBe(403);

  const refused = [
    ...["patients", "studies", "allSeries", "instances"].map((field) => [
      market,
      `{ ${field} { totalCount } }`,
    ]),
    ...["study", "series", "instance"].map((field) => [market, `{ ${field}(uid: "1.1") { uid } }`]),
    [market, '{ patient(id: "1") { name } }'],
    [reader, "mutation { demoStudyCreate { __typename } }"],
    [reader, "mutation { dicomStore(files: []) { __typename } }"],
    [reader, 'mutation { instanceEdit(uid: "1.1.1.1") { __typename } }'],
    [writer, "mutation { dicomStore(files: [], replace: true) { __typename } }"],
    [writer, 'mutation { studyDelete(uid: "1.1") { __typename } }'],
    [writer, "{ imagingAudit { totalCount } }"],
  ];
  for (const [key, query] of refused) {
    expect([query, codesOf(await app.query(query, {}, key.secret))]).toEqual([
      query,
      ["FORBIDDEN"],
    ]);
  }
  const inbox = app.connect(market.secret).subscribe("subscription { instanceArrived { uid } }");
  expect(JSON.stringify([await inbox.ended(), inbox.errors])).toContain("FORBIDDEN");
});

test("the audit says who stored, read, changed and deleted what, and outlives it", async () => {
  const app = await startApp({ MODULES: "imaging" });
  const key = await app.createKey("imaging:admin");
  const ask = (query) => app.query(query, {}, key.secret);
  await stow(app, [image()], "/studies", bearer(key));
  await fetch(web(app, `${INSTANCE}/rendered`), { headers: bearer(key) });
  await ask("{ studies { nodes { uid } } }");
  const edit = await ask('mutation { instanceEdit(uid: "1.1.1.1") { instance { uid } } }');
  const copy = edit.data.instanceEdit.instance.uid;
  await ask('mutation { studyDelete(uid: "1.1") { __typename } }');
  const { data } = await ask(
    '{ imagingAudit(filter: { uid: "1.1" }) { nodes { keyName channel action level uids } } }',
  );
  expect(
    data.imagingAudit.nodes.toReversed().map((record) => Object.values(record).join(" ")),
  ).toEqual([
    "test DICOMWEB STORE INSTANCE 1.1.1.1",
    "test DICOMWEB READ INSTANCE 1.1.1.1",
    "test GRAPHQL READ STUDY 1.1",
    `test GRAPHQL STORE INSTANCE ${copy}`,
    `test GRAPHQL CHANGE INSTANCE 1.1.1.1,${copy}`,
    `test GRAPHQL READ INSTANCE ${copy}`,
    `test GRAPHQL DELETE STUDY 1.1,1.1.1.1,${copy}`,
  ]);
});

test("with MODULES=market there is no imaging type, route, job or folder", async () => {
  const DATA_DIR = temporaryFolder();
  const server = await startServer([], {
    env: { MODULES: "market", DATA_DIR, DATABASE_URL: await createDatabase() },
  });
  const { body } = await post(server.url, {
    query: "{ __schema { types { name } } pipelines { name } }",
  });
  expect(JSON.stringify(body.data)).toMatch(/Stock.*daily_price/);
  expect(JSON.stringify(body.data)).not.toMatch(/Study|Dicom|imaging/i);
  expect((await fetch(web(server, "/studies"))).status).toBe(404);
  expect(existsSync(join(DATA_DIR, "images"))).toBe(false);
});

test("no patient detail reaches a log, at any level, by any route or mistake", async () => {
  const app = await startApp();
  const { secret } = await app.createKey("imaging:admin");
  const headers = { authorization: `Bearer ${secret}` };
  const patient = { PatientName: "Quixote^Alonso", PatientID: "MANCHA1605" };
  const file = image("1.1.1.1", patient);
  expect((await stow(app, [file], "/studies", headers)).status).toBe(200);
  await stow(
    app,
    [file.subarray(0, -3), image("1.1.1.1", { ...patient, Modality: "MR" })],
    "/studies",
    headers,
  );
  await upload(
    app.url,
    "mutation ($files: [Upload!]!) { dicomStore(files: $files) { files { status } } }",
    [["Quixote.dcm", file]],
    headers,
  );
  for (const sent of [headers, {}]) {
    for (const search of ["PatientName=Quixote*", "PatientID=MANCHA1605&StudyDate=Quixote"]) {
      await fetch(web(app, `/studies?${search}`), { headers: sent });
    }
  }
  for (const query of [
    '{ studies(filter: { patientName: "Quixote" }) { nodes { patient { name patientId } } } }',
    '{ studies(filter: { from: "Quixote" }) { totalCount } }',
    '{ studies(filter: { patientName: "Quixote }) }',
    'mutation { studyDelete(uid: "1.1") { userErrors { message } } }',
  ]) {
    await app.query(query, undefined, secret);
  }
  expect(app.logLines.join()).toContain("studyDelete");
  expect(app.logLines.join()).not.toMatch(/Quixote|Alonso|MANCHA/i);
});

test("imaging:read may upload a file to inspect it, but not to store it", async () => {
  const app = await startApp();
  const [market, reader] = [
    await app.createKey("market:read"),
    await app.createKey("imaging:read"),
  ];
  const inspect = async (key) => {
    const body = new FormData();
    const query =
      "mutation ($file: Upload!) { dicomInspect(file: $file) { file { sopInstanceUid } } }";
    body.set("operations", JSON.stringify({ query, variables: { file: null } }));
    body.set("map", '{"0":["variables.file"]}');
    body.set("0", new Blob([image()]), "file");
    return (await fetch(app.url, { method: "POST", body, headers: bearer(key) })).json();
  };
  await expect
    .poll(() => inspect(reader))
    .toEqual({ data: { dicomInspect: { file: { sopInstanceUid: "1.1.1.1" } } } });
  expect(codesOf(await inspect(market))).toEqual(["FORBIDDEN"]);
  for (const field of ["dicomStore", "pricesImport"]) {
    const mutation = `mutation ($files: [Upload!]!) { ${field}(files: $files) { __typename } }`;
    expect(codesOf(await upload(app.url, mutation, [["file", image()]], bearer(reader)))).toEqual([
      "FORBIDDEN",
    ]);
  }
});

import { pathOf } from "../../imaging/support.ts";

const BAR =
  "date firstDate open high low close volume tradedValue adjustmentFactor basis source final";
const STOCKS = [
  "100000",
  "100020",
  "100030",
  "100040",
  "200010",
  "200020",
  "200030",
  "200040",
  "200050",
];
const ERROR = "error { code message retryable }";

/** Between them they read all that populate.ts stores. */
export const QUERIES = [
  ...STOCKS.map(
    (code) => `{ stock(code: "${code}") {
      code name market kind isin sector listedOn delistedOn simulated
      raw: bars(adjusted: false) { nodes { ${BAR} } }
      adjusted: bars { nodes { ${BAR} sma(period: 3) rsi } }
      weeks: bars(interval: WEEK) { nodes { ${BAR} } }
      months: bars(interval: MONTH) { nodes { ${BAR} } } } }`,
  ),
  `{ stock(code: "SIM001") { name bars(adjusted: false, to: "2024-01-09") { nodes { ${BAR} } } } }`,
  "{ adjustments { nodes { code date status factor } } }",
  ...["2026-09-03", "2026-09-11", "2026-09-22"].map(
    (day) => `{ screen(asOf: "${day}") { asOf nodes {
      stock { code } final values(metrics: [CLOSE, VOLUME, CHANGE_PERCENT, SMA_5, SMA_20, RSI_14]) } } }`,
  ),
  '{ screen(saved: "급등") { asOf nodes { stock { code } } } savedScreens { name filter orderBy savedAt } }',
  "{ marketOverview { date breadth { advancing declining } gainers { stock { code } changePercent } } }",
  '{ ours: marketDay(date: "2026-11-11") { open overridden } kis: marketDay(date: "2026-10-12") { open } }',
  "{ alertRules { id kind stock { code } threshold screen note createdAt } }",
  "{ alertEvents { nodes { id ruleId kind stock { code } date value message firedAt } } }",
  "{ completeness { nodes { date listed missing checkedAt } } }",
  '{ rejectedBars(date: "2026-09-17") { nodes { code source reason row } } }',
  '{ barDifferences(date: "2026-09-18") { nodes { code field before after beforeSource afterSource } } }',
  `{ runs { nodes { id pipeline date status trigger message startedAt finishedAt triggered { id }
      logs { nodes { task level message } } } } }`,
  "{ backfills { nodes { id pipeline from to status } } }",
  `{ failureAlerts { nodes { task run { id } raisedAt ${ERROR} } } }`,
  "{ imagingAudit(filter: { action: DELETE }) { nodes { at channel keyName level uids studyUids } } }",
  `{ patients(first: 3) { nodes { id patientId name phoneticName studies { uid date modalities bytes series { uid instances {
      uid sha256 transferSyntax receivedAt dicomJson } } } } } }`,
];

/** A request for every route, given the UID of a stored image. */
export function routesTo(uid) {
  const instance = pathOf(uid);
  const series = instance.replace(/\/instances.*/, "");
  const study = series.replace(/\/series.*/, "");
  const frame = `${instance}/frames/1`;
  const dicomweb = [
    ...[
      "/studies",
      "/series",
      "/instances",
      `${study}/series`,
      `${study}/instances`,
      `${series}/instances`,
    ],
    ...[study, series, instance].flatMap((path) => [path, `${path}/metadata`]),
    ...[study, series, instance, frame].flatMap((path) => [
      `${path}/rendered`,
      `${path}/thumbnail`,
    ]),
    ...[frame, `${instance}/bulk/7FE00010`, `${instance}/file`],
  ];
  const stow = {
    method: "POST",
    headers: { "content-type": 'multipart/related; type="application/dicom"; boundary=b' },
    body: "--b\r\nContent-Type: application/dicom\r\n\r\nno image\r\n--b--",
  };
  const quotes = encodeURIComponent('subscription { quotes(codes: ["SIM001"]) { price } }');
  return [
    ...["/", "/healthz", "/readyz", "/metrics", "/graphql?query={version}"].map((path) => ({
      path,
    })),
    { path: "/graphql", headers: { accept: "text/html" } },
    { path: `/graphql?query=${quotes}`, headers: { accept: "text/event-stream" } },
    {
      path: "/graphql",
      method: "POST",
      headers: { "content-type": "application/json" },
      body: '{"query":"{version}"}',
    },
    {
      path: "/graphql",
      headers: {
        connection: "upgrade",
        upgrade: "websocket",
        "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==",
        "sec-websocket-version": "13",
        "sec-websocket-protocol": "graphql-transport-ws",
      },
    },
    ...dicomweb.map((path) => ({ path: `/dicomweb${path}` })),
    { path: "/dicomweb/studies", ...stow },
    { path: `/dicomweb${study}`, ...stow },
  ];
}

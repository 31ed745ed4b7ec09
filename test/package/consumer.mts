// A user's program. .ci/package compiles it strictly against the installed package, and runs it.
import assert from "node:assert/strict";
import { QuoteDocument, Tickscan, WatchTradesDocument } from "tickscan/client";
import { Dataset, DicomFile, generateUid, TransferSyntax } from "tickscan/dicom";

const url = process.argv[2] as string;
const tickscan = new Tickscan({ url });

const { data } = await tickscan.query(QuoteDocument, { code: "SIM001" });
assert.ok(data.quote && data.quote.price > 0);
// @ts-expect-error: this compiles only if the result has lost its type.
assert.equal(data.quote.noSuchField, undefined);

for await (const event of tickscan.subscribe(WatchTradesDocument, { codes: ["SIM002"] })) {
  assert.equal(event.type === "data" && event.data.trades.code, "SIM002");
  break;
}
await tickscan.close();

const page = await (await fetch(new URL("/", url))).text();
const script = await fetch(new URL(`/${/src="([^"]+\.js)"/.exec(page)?.[1]}`, url));
assert.match(script.headers.get("content-type") ?? "", /javascript/);
assert.ok((await script.text()).length > 0);

const SOPInstanceUID = generateUid();
const dataset = Dataset.from({ SOPClassUID: "1.2.840.10008.5.1.4.1.1.7", SOPInstanceUID });
const file = DicomFile.fromBytes(
  DicomFile.create(dataset, TransferSyntax.ExplicitLittleEndian).toBytes(),
);
assert.equal(file.sopInstanceUid, SOPInstanceUID);
// @ts-expect-error: as above.
assert.equal(file.noSuchField, undefined);

console.log(`The package works on Node ${process.version}.`);

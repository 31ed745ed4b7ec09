// Loads DART's zips in one of two ways, and prints the time and the peak memory.
import { pipeline } from "node:stream/promises";
import iconv from "iconv-lite";
import { from as copyFrom } from "pg-copy-streams";
import { withDatabase } from "../../dist/cli/with-database.js";
import { TradingCalendar } from "../../dist/market/calendar/calendar.js";
import { importFiles } from "../../dist/market/import/import.js";
import { findInputs } from "../../dist/market/import/reader.js";

const [way, dataDir, ...zips] = process.argv.slice(2);

/** Streams each member into a table of text columns that has no key. Nothing is parsed here. */
async function copy(db, inputs) {
  const client = await db.$client.connect();
  await client.query("begin");
  for (const [index, input] of inputs.entries()) {
    const chunks = withoutHeader(input.open());
    const firstRow = (await chunks.next()).value;
    const width = firstRow.slice(0, firstRow.indexOf("\r")).split("\t").length;
    const columns = Array.from({ length: width }, (_, column) => `c${column} text`);
    await client.query(`create table copied_${index} (${columns})`);
    const target = client.query(copyFrom(`copy copied_${index} from stdin`));
    target.write(firstRow);
    await pipeline(chunks, target);
  }
  await client.query("commit");
  client.release();
}

async function* withoutHeader(chunks) {
  const decoder = iconv.getDecoder("cp949");
  let isFirst = true;
  for await (const chunk of chunks) {
    const text = decoder.write(chunk);
    yield isFirst ? text.slice(text.indexOf("\n") + 1) : text;
    isFirst = false;
  }
}

await withDatabase({ dataDir }, async (db) => {
  const start = performance.now();
  const inputs = await findInputs(zips);
  await (way === "copy" ? copy(db, inputs) : importFiles(db, inputs, {}, new TradingCalendar()));
  const seconds = (performance.now() - start) / 1000;
  if (way === "copy") {
    await db.$client.query(`drop table ${inputs.map((_, index) => `copied_${index}`)}`);
  }
  console.log(JSON.stringify({ seconds, peakRss: process.resourceUsage().maxRSS * 1024 }));
});

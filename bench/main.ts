import { cpus } from "node:os";

const SUITES = ["fanout", "crowd", "queries", "timers", "indicators", "import", "screens", "dicom"];

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !SUITES.includes(name));
if (unknown) throw new Error(`No benchmark is named ${unknown}. Choose from: ${SUITES.join(", ")}.`);

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of wanted.length > 0 ? wanted : SUITES) await (await import(`./${name}.ts`)).run();

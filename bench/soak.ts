import { setTimeout as sleep } from "node:timers/promises";
import { Lifetime } from "../src/platform/lifetime.ts";
import { tradeFrame } from "../test/support/kis/payloads.ts";
import { testCodes } from "../test/support/kis/stand-in.ts";
import { megabytes, printTable } from "./support/report.ts";
import { startServer, withLifetime } from "./support/servers.ts";
import { subscribeMany } from "./support/subscribers.ts";

const MINUTES = 10;
/** More stocks than places, so that polling and the handing on of places churn too. */
const CODES = testCodes(60);
const COHORTS = 20;
const COHORT_SIZE = 50;

/** Every fifth document is one that the server has never seen. */
function queryOf(serial) {
  const code = CODES[serial % CODES.length];
  const alias = serial % 5 === 0 ? `a${serial}: ` : "";
  const field =
    serial % 3 === 0
      ? `trades(codes: ["${code}"])`
      : `quotes(codes: ["${code}"], throttleMs: ${(serial % 2) * 250})`;
  return `subscription { ${field} { ${alias}price volume stock { name } } }`;
}

export const run = () =>
  withLifetime(async (lifetime) => {
    const server = await startServer(lifetime, "tickscan", CODES);
    const cohorts = [];
    lifetime.defer(() => Promise.all(cohorts.map((cohort) => cohort.close())));
    let [serial, volume, deliveries] = [0, 0, 0];
    const rows = [];
    const start = performance.now();
    for (let minute = 1; minute <= MINUTES; minute++) {
      while (performance.now() - start < minute * 60_000) {
        if (cohorts.length === COHORTS) await cohorts.shift().close();
        cohorts.push(new Lifetime());
        await subscribeMany(
          cohorts.at(-1),
          server.url,
          COHORT_SIZE,
          () => queryOf(serial++),
          () => deliveries++,
        );
        for (const key of server.kis.socket.registered) {
          server.kis.socket.send(
            tradeFrame([{ code: key.slice(-6), price: 10_100, volume: ++volume }]),
          );
        }
        await sleep(1000);
      }
      const { retained, rss } = await server.ask("collect");
      rows.push({
        Minute: minute,
        "Subscribers so far": serial,
        Deliveries: deliveries,
        Retained: megabytes(retained),
        RSS: megabytes(rss),
      });
    }
    printTable(
      `${COHORTS * COHORT_SIZE} subscribers, ${COHORT_SIZE} of them replaced each second`,
      rows,
    );
  });

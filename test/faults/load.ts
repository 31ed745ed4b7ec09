import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "graphql-ws";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { image, stow } from "../imaging/support.ts";
import { post, upload } from "../support/clients.ts";
import { barsOf, csvOf, tradingDays } from "../support/history.ts";
import { tradeFrame } from "../support/kis/payloads.ts";

export const INGESTED_DAYS = tradingDays("2024-01-02", 200);
const IMPORT = "mutation ($files: [Upload!]!) { pricesImport(files: $files) { files { stored } } }";

/** Queries, a stream, ingestion and uploads, each noting what was acknowledged. Every loop ends by itself. */
export class Load {
  quotes = [];
  /** Trade volumes in the order received, with "gap" wherever one was reported. */
  tape = [];
  uploadedCodes = [];
  runIds = [];
  imageUids = [];
  #stopped = false;
  #loops;

  constructor(url, kis) {
    let volume = 0;
    this.#loops = [
      this.#repeat(
        20,
        () =>
          kis.socket.session &&
          kis.socket.send(tradeFrame([{ code: "100000", price: 10_100, volume: ++volume }])),
      ),
      this.#repeat(100, async () => {
        const { quote } = (await post(url, { query: '{ quote(code: "100010") { price stale } }' }))
          .body.data;
        if (quote) this.quotes.push(quote);
      }),
      this.#repeat(2500, async (turn) => {
        const code = String(500_000 + turn);
        const { data } = await upload(url, IMPORT, [
          ["prices.csv", csvOf(barsOf(code, "2025-06-09", [100, 101, 102]))],
        ]);
        if (data.pricesImport.files[0].stored === 3) this.uploadedCodes.push(code);
      }),
      this.#repeat(500, async (turn) => {
        const uid = `1.1.1.${turn}`;
        if ((await stow({ url }, [image(uid)])).status === 200) this.imageUids.push(uid);
      }),
      this.#repeat(2500, async (turn) => {
        const query = `mutation { runStart(pipeline: "daily_price_ingestion", date: "${INGESTED_DAYS[turn]}") { run { id } } }`;
        this.runIds.push((await post(url, { query })).body.data.runStart.run.id);
      }),
    ];
    const client = createClient({
      url: url.replace("http", "ws"),
      webSocketImpl: WebSocket,
      retryAttempts: 1000,
      retryWait: () => sleep(200),
      shouldRetry: () => !this.#stopped,
      // A client knows of its own reconnections.
      on: { closed: () => this.tape.push("gap") },
    });
    client.subscribe(
      { query: 'subscription { trades(codes: ["100000"]) { volume } }' },
      {
        next: ({ data }) => this.tape.push(data ? Number(data.trades.volume) : "gap"),
        error: (error) => this.#stopped || this.tape.push(error),
        complete() {},
      },
    );
    onTestFinished(async () => {
      await this.stop();
      client.terminate();
    });
  }

  /** Counts of what has succeeded so far. */
  get progress() {
    const trades = this.tape.filter(Number.isInteger).length;
    return {
      quotes: this.quotes.filter(({ stale }) => !stale).length,
      trades,
      uploads: this.uploadedCodes.length,
      images: this.imageUids.length,
      runs: this.runIds.length,
    };
  }

  async stop() {
    this.#stopped = true;
    await Promise.all(this.#loops);
  }

  async #repeat(pauseMs, step) {
    for (let turn = 0; turn < 450_000 / pauseMs && !this.#stopped; turn++) {
      // Failing is allowed during a fault. Only what is acknowledged counts.
      await (async () => step(turn))().catch(() => {});
      await sleep(pauseMs);
    }
  }
}

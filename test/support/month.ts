import { expect } from "vitest";
import { TradingCalendar } from "../../src/market/calendar/calendar.ts";
import { Random } from "../../src/market/sources/simulated/random.ts";
import { addDays } from "../../src/platform/dates.ts";
import { startApp, startKis } from "./app.ts";
import { setSeoulClock } from "./clock.ts";
import { failure, testCodes } from "./kis/stand-in.ts";
import { inventTruth, MarketReplay } from "./market-replay.ts";
import { settle, startKrx } from "./pipelines.ts";

const calendar = new TradingCalendar();
/** Five weekends, Chuseok on 24 and 25 September, and holidays on 5 and 9 October. */
const [FIRST, LAST] = ["2026-09-14", "2026-10-15"];
const CODES = testCodes(22);
const [SPLIT, LISTING, DELISTING, HALT] = CODES;
const SPLIT_ON = "2026-09-29";
const CHANGES = {
  [SPLIT]: { splitOn: SPLIT_ON },
  [LISTING]: { first: "2026-09-22" },
  [DELISTING]: { last: "2026-10-01" },
  [HALT]: { haltOn: "2026-09-17" },
};
const PLACEHOLDER_ROW = {
  TDD_OPNPRC: "-",
  TDD_HGPRC: "-",
  TDD_LWPRC: "-",
  ACC_TRDVOL: "0",
  TDD_CLSPRC: "0",
};

/** Drives a real server through a month, with faults and downtime, and compares its store with the truth. */
export class Month {
  /** How often each kind of trouble happened, to show that the month was not an easy one. */
  troubles = { kisFaults: 0, krxFaults: 0, restarts: 0 };
  #faulty = false;
  #upAgainAt = "";

  static async start(seed, { withKis, withKrx }) {
    setSeoulClock(`${FIRST} 09:30`);
    const month = new Month();
    month.seed = seed;
    month.truth = CODES.flatMap((code, index) => {
      const stock = {
        code,
        market: index % 2 ? "KOSDAQ" : "KOSPI",
        first: FIRST,
        last: "2026-10-30",
      };
      return inventTruth({ ...stock, ...CHANGES[code] }, seed);
    });
    month.kis = withKis ? await startKis({ stocks: [], perSecond: 10_000 }) : undefined;
    month.krx = withKrx ? await startKrx([]) : undefined;
    month.replay = new MarketReplay(month.truth, month);
    month.replay.moveTo(`${FIRST} 09:30`);
    month.#injectFaults();
    month.environment = {
      MODULES: "market",
      LOG_LEVEL: "error",
      RETRY_LIMIT: "1",
      RETRY_DELAY_SECONDS: "0",
      KIS_CALLS_PER_SECOND: "1000",
      ...month.kis?.environment,
      ...month.krx?.environment,
    };
    month.app = await startApp(month.environment);
    month.environment.DATABASE_URL = month.app.DATABASE_URL;
    await month.app.ask(`mutation {
      screenSave(name: "Up", filter: { where: { metric: CHANGE_PERCENT, op: GTE, value: 5 } }) { screen { name } }
      alertCreate(kind: SCREEN_ENTRY, screen: "Up") { rule { id } } }`);
    return month;
  }

  async run() {
    await this.#live(`${FIRST} 15:40`);
    await this.#live(`${FIRST} 18:00`);
    for (let day = addDays(FIRST, 1); day <= LAST; day = addDays(day, 1)) {
      const random = new Random(this.seed, day);
      const isLastDays = day > addDays(LAST, -2);
      this.#faulty = !isLastDays && random.next() < 0.6;
      if (random.next() < 0.1) this.kis?.voidToken();
      const clocks = calendar.isOpen(day)
        ? ["00:30", "08:10", "11:00", "15:40", "17:00", "18:00"]
        : ["00:30", "08:10"];
      for (const clock of clocks) {
        if (this.app && day < addDays(LAST, -6) && random.next() < 0.05) {
          await this.#stopFor(day, random);
        }
        await this.#live(`${day} ${clock}`, CODES[Math.floor(random.between(0, 8))]);
      }
    }
  }

  /** Down until some later evening or morning, up to four days on. */
  async #stopFor(day, random) {
    await this.app.stop();
    this.app = undefined;
    this.#upAgainAt = `${addDays(day, Math.floor(random.between(0, 5)))} ${random.next() < 0.5 ? "08:10" : "17:00"}`;
    this.troubles.restarts++;
  }

  async #live(time, chartCode = undefined) {
    this.replay.moveTo(time);
    if (!this.app && time < this.#upAgainAt) return;
    this.app ??= await startApp(this.environment);
    await settle(this.app);
    const [day, clock] = time.split(" ");
    if (["00:30", "11:00", "17:00"].includes(clock)) {
      await this.app.query(
        `{ stock(code: "${chartCode}") { bars(from: "${FIRST}") { nodes { close } } } }`,
      );
    }
    await this.#expectNothingFalse(time);
    const hadRun = calendar.isOpen(day) || (this.kis && calendar.isOpen(addDays(day, -1)));
    if (clock === "08:10" && hadRun && !this.#faulty) await this.#expectComplete(day);
  }

  #injectFaults() {
    // Chance depends on the call and not on the order of calls, so that a seed always gives the same month.
    const counts = new Map();
    const chance = (...call) => {
      const key = [Date.now(), ...call].join();
      counts.set(key, (counts.get(key) ?? 0) + 1);
      return this.#faulty ? new Random(this.seed, key, counts.get(key)).next() : 1;
    };
    const allDay = (...call) =>
      this.#faulty ? new Random(this.seed, Math.floor(Date.now() / 864e5), ...call).next() : 1;
    const kisFault = ({ name, query }) => {
      const code = query.FID_INPUT_ISCD ?? query.FID_INPUT_ISCD_1;
      const empty = {
        body: { rt_cd: "0", output1: { stck_prpr: "100" }, output2: [{}], output: {} },
      };
      if (allDay(name, code) < 0.06) return empty;
      const luck = chance(name, code);
      if (luck < 0.05) return failure(500, "EGW00316");
      if (luck < 0.1) return failure(200, "OPSQ1002");
      if (luck < 0.13) return empty;
      if (luck < 0.15) return { status: 502, body: "" };
    };
    const krxFault = (service, date) => {
      const luck = allDay(service);
      const rows = CODES.map((ISU_CD) => ({
        ...PLACEHOLDER_ROW,
        ISU_CD,
        BAS_DD: date.replaceAll("-", ""),
      }));
      if (luck < 0.15) return { body: { OutBlock_1: [] } };
      if (luck < 0.3 && service.endsWith("trd")) return { body: { OutBlock_1: rows } };
      if (chance(service, date) < 0.1) return { status: 502, body: "" };
    };
    const counted =
      (kind, fault) =>
      (...call) => {
        const answer = fault(...call);
        if (answer) this.troubles[kind]++;
        return answer;
      };
    if (this.kis) this.kis.intercept = counted("kisFaults", kisFault);
    if (this.krx) this.krx.intercept = counted("krxFaults", krxFault);
  }

  async #select(text) {
    return (await this.app.platform.db.$client.query(text)).rows;
  }

  #storedBars() {
    return this.#select(`select code, date::text, coalesce(open, 0) as open, coalesce(high, 0) as high, coalesce(low, 0) as low,
      close, change, volume::int, listed_shares::int as shares, source, authority > 0 as final from daily_bars order by 1, 2`);
  }

  #trueBar({ code, date }) {
    return this.truth.find((bar) => bar.code === code && bar.date === date);
  }

  async #expectNothingFalse(time) {
    const figures = ({ open, high, low, close, change, volume }) =>
      [open, high, low, close, change, volume].join();
    const isFalse = (bar) => {
      const truth = this.#trueBar(bar);
      if (!truth || Math.abs((bar.shares ?? truth.shares) - truth.shares) >= 1000) return true;
      if (bar.final) return figures(bar) !== figures(truth);
      return bar.close !== truth.close && bar.close !== truth.open + 1;
    };
    expect((await this.#storedBars()).filter(isFalse), time).toEqual([]);
    const events = await this.#select(
      "select code, date::text from adjustment_events where status = 'DERIVED'",
    );
    expect(
      events.filter(({ code, date }) => code !== SPLIT || date !== SPLIT_ON),
      time,
    ).toEqual([]);
    const rose = (bar) => bar && bar.change / (bar.close - bar.change) >= 0.05;
    const entered = ({ code, date }) =>
      rose(this.#trueBar({ code, date })) &&
      !rose(this.#trueBar({ code, date: calendar.previousOpenDay(date) }));
    this.alerts = await this.#select("select code, date::text from alert_events");
    expect(
      this.alerts.filter((alert) => !entered(alert)),
      time,
    ).toEqual([]);
  }

  async #expectComplete(today) {
    const through = calendar.previousOpenDay(today);
    const bestSource = (date) => (this.krx && calendar.nextOpenDay(date) <= today ? "KRX" : "KIS");
    const stored = (await this.#storedBars()).filter(({ date }) => date <= through);
    expect(
      stored.map(({ code, date, source, final }) => `${code} ${date} ${source} ${final}`),
      today,
    ).toEqual(
      this.truth
        .filter(({ date }) => date <= through)
        .map(({ code, date }) => `${code} ${date} ${bestSource(date)} true`),
    );
    const events = (await this.app.ask("{ adjustments { nodes { code date status factor } } }"))
      .nodes;
    const split = {
      code: SPLIT,
      date: SPLIT_ON,
      status: "DERIVED",
      factor: expect.closeTo(0.2, 3),
    };
    expect(events, today).toEqual(through >= SPLIT_ON ? [split] : []);
    this.completeOn = today;
  }
}

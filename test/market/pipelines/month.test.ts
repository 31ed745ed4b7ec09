import { expect, test } from "vitest";
import { Month } from "../../support/month.ts";

const SEED = Number(process.env.MONTH_SEED ?? 1);

test.each([
  ["KIS alone", { withKis: true, withKrx: false }],
  ["KRX alone", { withKis: false, withKrx: true }],
  ["KIS and KRX", { withKis: true, withKrx: true }],
])(
  "a month of faults and downtime with %s ends in the true history",
  { timeout: 400_000 },
  async (_, sources) => {
    const month = await Month.start(SEED, sources);
    await month.run();
    expect(month.completeOn).toBe("2026-10-15");
    expect(month.alerts.length).toBeGreaterThan(5);
    expect(month.troubles.restarts).toBeGreaterThan(1);
    expect(month.troubles.kisFaults > 20).toBe(sources.withKis);
    expect(month.troubles.krxFaults > 10).toBe(sources.withKrx);
    const capped =
      "{ screen(filter: { where: { metric: MARKET_CAP, op: GT, value: 0 } }) { totalCount universeSize } }";
    expect(await month.app.ask(capped)).toEqual({ totalCount: 21, universeSize: 21 });
  },
);

import { readFileSync } from "node:fs";
import { MARKET_DAYS, openCluster } from "./support/market.ts";
import { withLifetime } from "./support/servers.ts";
import { copyOut } from "../dist/platform/database/copy.js";
import { findDay } from "../dist/market/screen/screen-day.js";
import { ColumnStore } from "../dist/market/screen/column-store.js";
withLifetime(async (lifetime) => {
  const { db } = await openCluster(lifetime, process.env.BENCH_MARKET_DIR);
  const c = await db.$client.connect();
  lifetime.defer(() => c.release());
  const pid = (await c.query("select pg_backend_pid() p")).rows[0].p;
  console.log((await c.query("select version(), (select count(*) from metric_columns) n")).rows);
  const cpu = () => Number(readFileSync(`/proc/${pid}/schedstat`, "utf8").split(" ")[0]) / 1e6;
  const names =
    "code market final close sma_20 rsi_14 volume volume_sma_20 market_cap roc_20 traded_value".split(
      " ",
    );
  const days = MARKET_DAYS.slice(300, 600);
  const T = {
    empty: (d) => c.query("select 1"),
    findDay: (d) => findDay({ $client: c }, d),
    join: (d) =>
      copyOut(
        c,
        `select day.date, name, data from metric_days day join metric_columns stored on stored.simulated = day.simulated and stored.date = day.date and stored.version = day.xmin::text where day.simulated=false and day.stocks>0 and day.date=any('{${d}}'::date[]) and stored.date = any('{${d}}'::date[]) and name = any('{${names}}'::text[])`,
      ),
    plain: (d) =>
      copyOut(
        c,
        `select date, name, version, data from metric_columns where simulated=false and date = any('{${d}}'::date[]) and name = any('{${names}}'::text[])`,
      ),
    one: (d) =>
      copyOut(
        c,
        `select date, name, version, data from metric_columns where simulated=false and date = any('{${d}}'::date[]) and name = any('{final}'::text[])`,
      ),
    hex: (d) =>
      c.query({
        name: "h",
        text: `select name, version, data from metric_columns where simulated=false and date = $1 and name = any($2)`,
        values: [d, names],
      }),
    bare: (d) =>
      c.query(
        `select code, close, count(*) over ()::int as total from daily_metrics
  where date = $1 and close > sma_20 and rsi_14 < 70 and volume > volume_sma_20 * 0.5 and market_cap > 1e11 and roc_20 > 0
  order by traded_value desc limit 50`,
        [d],
      ),
  };
  for (let r = 0; r < 2; r++) {
    for (const [n, f] of Object.entries(T)) {
      const p = cpu(),
        u = process.cpuUsage(),
        s = performance.now();
      for (const d of days) await f(d);
      const x = process.cpuUsage(u);
      if (r) {
        console.log(
          n,
          "pg",
          ((cpu() - p) / 300).toFixed(2),
          "node",
          ((x.user + x.system) / 300e3).toFixed(2),
          "wall",
          ((performance.now() - s) / 300).toFixed(2),
        );
      }
    }
  }
  console.log(
    (
      await c.query(
        `explain analyze select string_agg(code, ',')::bytea, string_agg(float8send(coalesce(close,'NaN')),''), string_agg(float8send(coalesce(roc_20,'NaN')),'') from (select code, close, roc_20 from daily_metrics where date='${days[5]}' and (code in (select code from stocks where simulated)) = false order by code collate "C") s`,
      )
    ).rows
      .map((r) => r["QUERY PLAN"])
      .join("\n"),
  );
});

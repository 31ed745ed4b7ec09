import { chunks } from "../../src/platform/lists.ts";
import { dicomweb, fromFourClients, graphql, series, stow } from "../archive/workload.ts";
import { MARKET_CODES, MARKET_DAYS, STORED_DAYS } from "../support/market.ts";

const DAY = MARKET_DAYS[STORED_DAYS - 1];
const PIPELINE = "reference_refresh";
const ERROR = `'{"code":"UPSTREAM_UNAVAILABLE","message":"The source does not answer.","retryable":true}'`;
const EACH = "from generate_series(1, 10000) as n";
const CODE = "(100000 + n % 2900 * 10)::text";

/** A full page for every list that ten years of bars leave empty. */
const FILL = `
  insert into adjustment_events (code, date, status) select ${CODE}, date '2015-02-01' + n / 2900, 'REMOVED' ${EACH};
  insert into rejected_bars (date, code, source, reason, bar)
    select '${DAY}', ${CODE}, 'KRX', 'The high is below the low.', '{"open":1,"high":1,"low":2,"close":1,"volume":5}' ${EACH};
  insert into bar_differences (date, code, field, before, after, before_source, after_source)
    select '${DAY}', ${CODE}, 'close', n, n + 1, 'KIS', 'KRX' ${EACH};
  insert into ingestion_days (simulated, date, listings, listed, missing, checked_at)
    select simulated, date, '{}', 2900, (select array_agg(${CODE}) from generate_series(1, 20) as n), now()
    from (select distinct date from metric_days) as days, unnest(array[true, false]) as simulated;
  insert into saved_screens (name, filter, saved_at) select 'screen ' || n, '{"halted":false}', now() ${EACH} limit 500;
  insert into alert_rules (kind, screen, created_at) select 'SCREEN_ENTRY', 'screen ' || n, now() ${EACH} limit 400;
  insert into alert_events (rule_id, kind, code, date, message, fired_at)
    select 1, 'PRICE_ABOVE', ${CODE}, '${DAY}', 'The price is above its threshold.', now() ${EACH};
  insert into backfills (pipeline, from_date, to_date, current_day, status, retry, started_at)
    select '${PIPELINE}', date '${DAY}' - 30, '${DAY}', '${DAY}', 'SUCCEEDED', false, now() ${EACH};
  insert into runs (pipeline, date, status, trigger, retry, started_at, finished_at, parent_id)
    select '${PIPELINE}', date '${DAY}' - n, 'FAILED', 'MANUAL', false, now(), now(), n - 1 ${EACH};
  insert into jobs (id, name, priority, status, delivery_id, retries_left, enqueued_at, due_at, finished_at)
    select md5(id::text)::uuid, 'task', 0, 'FAILED', gen_random_uuid(), 0, now(), now(), now() from runs;
  insert into job_attempts (job_id, number, worker, started_at, finished_at, error)
    select md5(id::text)::uuid, 1, 'worker', now(), now(), ${ERROR} from runs;
  insert into run_tasks (run_id, name, status, job_ids) select id, 'task', 'FAILED', array[md5(id::text)::uuid] from runs;
  insert into failure_alerts (run_id, task, error, raised_at, job_ids)
    select id, 'task', ${ERROR}, now(), array[md5(id::text)::uuid] from runs;
  insert into job_logs (job_id, attempt, time, level, message)
    select md5(id::text)::uuid, 1, now(), 'INFO', 'Line ' || n from runs, generate_series(1, 10000) as n where id > 9990;
  insert into imaging_audit (at, action, channel, level, uids, study_uids)
    select now(), 'READ', 'GRAPHQL', 'study', array['2.25.' || n], array['2.25.' || n] ${EACH};
  insert into financial_statements (code, period_end, basis, kind, digest, quarter, source, currency, irregular, amounts)
    select ${CODE}, day::date - 1, 'CONSOLIDATED', kind, 'stalls', extract(quarter from day::date - 1), 'DART_BULK', 'KRW', false,
      '{"revenue":["900","800"],"netProfit":["90","80"],"assets":["900","800"],"operatingCashFlow":["90","80"],"largest":["900","800"]}'
    from generate_series(0, 999) as n, generate_series(date '2015-04-01', '2025-01-01', '3 months') as day,
      unnest(array['BALANCE_SHEET', 'INCOME', 'CASH_FLOW']) as kind;
  analyze runs, run_tasks, jobs, job_attempts, job_logs, failure_alerts`;

/** The other benchmarks share the market's folder. */
const EMPTY = `
  delete from adjustment_events where status = 'REMOVED';
  delete from financial_statements where digest = 'stalls';
  truncate rejected_bars, bar_differences, ingestion_days, saved_screens, alert_rules, alert_events, backfills, runs, jobs,
    imaging_audit restart identity cascade`;

/** Fills the lists, and returns a fitting value for each name that an argument or a variable has. */
export async function fillLists(lifetime, server, db) {
  await db.$client.query(`${EMPTY}; ${FILL}`);
  lifetime.defer(() => db.$client.query(EMPTY));
  if ((await graphql(server, "{ instances { totalCount } }")).instances.totalCount < 1000) {
    await fromFourClients(chunks(series(1, 100, 10, 2), 50), (files) =>
      stow(dicomweb(server), files),
    );
  }
  const code = MARKET_CODES[0];
  // The simulation takes tens of milliseconds to invent a stock's past, so 40 codes are repeated.
  const codes = Array.from({ length: 1000 }, (_, index) => MARKET_CODES[index % 40]);
  return { code, codes, date: DAY, id: "10000", pipeline: PIPELINE, index: "KOSPI", text: "ㅅ" };
}

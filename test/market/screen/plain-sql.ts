// A screen as one plain SQL statement over `daily_metrics`, to check the screener against.

const OPERATORS = { LT: "<", LTE: "<=", GT: ">", GTE: ">=", EQ: "=" };
const FACTORS = { CLOSE: "price", OPEN: "price", SMA_5: "price", VOLUME: "volume" };
const list = (items) => `'{${items}}'::text[]`;

/** `row` names the alias whose percentile on its own day is wanted. */
function percentile(metric, row, among) {
  const population = `daily_metrics peer join stocks peer_stock using (code)
    where peer.date = ${row}.date and peer.${metric} is not null
      and ${among ? where(among, "peer", "peer_stock") : "true"}`;
  return `(select case count(*) when 1 then 50 else
      (count(*) filter (where peer.${metric} < ${row}.${metric})
        + (count(*) filter (where peer.${metric} = ${row}.${metric}) - 1) / 2.0)::float8 * 100
      / (count(*) - 1) end
    from ${population} having bool_or(peer.code = ${row}.code))`;
}

function condition({ metric, op, value, other, times, percentile: isPercentile, among }, today) {
  const read = (name, row) =>
    row === "before" && FACTORS[name]
      ? `(before.${name} * today.${FACTORS[name]}_link)`
      : `${row}.${name}`;
  const compare = (operator, row) =>
    `${isPercentile ? percentile(metric, row, among) : read(metric, row)} ${operator} ${
      other ? `${read(other, row)} * ${times ?? 1}::float8` : `${value}::float8`
    }`;
  if (op === "CROSSES_ABOVE") return `(${compare(">", today)} and ${compare("<=", "before")})`;
  if (op === "CROSSES_BELOW") return `(${compare("<", today)} and ${compare(">=", "before")})`;
  return compare(OPERATORS[op], today);
}

function where(filter, today = "today", stock = "stocks") {
  const inner = (part) => where(part, today, stock);
  const parts = [
    ...(filter.all ?? []).map(inner),
    filter.any && `(${["false", ...filter.any.map(inner)].join(" or ")})`,
    filter.not && `not ${inner(filter.not)}`,
    filter.where && condition(filter.where, today),
    filter.market && `coalesce(${today}.market, ${stock}.market) = any(${list(filter.market)})`,
    filter.sector && `${stock}.sector = any(${list(filter.sector)})`,
    filter.kind && `${stock}.kind = any(${list(filter.kind)})`,
    filter.codes && `${today}.code = any(${list(filter.codes)})`,
    filter.halted !== undefined && `(${today}.volume = 0) = ${filter.halted}`,
  ];
  return `(${["true", ...parts.filter(Boolean)].join(" and ")})`;
}

/** Selects the `code` and `rank` of each match, in order. */
export function plainScreenSql({ filter, orderBy, rankBy = [] }, date) {
  const complete = rankBy.map(({ metric }) => `${metric} is not null`).join(" and ") || "false";
  const ranks = rankBy.map(
    ({ metric, direction, weight }) =>
      `${weight} * (rank() over (order by ${metric} ${direction})
        + (count(*) over (partition by ${metric}) - 1) / 2.0)`,
  );
  return `with matches as (
      select today.* from daily_metrics today join stocks using (code)
      left join daily_metrics before on before.code = today.code and today.price_link is not null
        and before.date = (select max(date) from daily_metrics where date < '${date}')
      where today.date = '${date}' and ${where(filter)}
    ), sums as (select code, ${ranks.join(" + ") || "0"} as sum from matches where ${complete}),
    ranked as (select code, row_number() over (order by sum, code)::int as rank from sums)
    select code, rank from matches left join ranked using (code)
    order by ${orderBy ? `${orderBy.metric} ${orderBy.direction}` : "rank"} nulls last, code`;
}

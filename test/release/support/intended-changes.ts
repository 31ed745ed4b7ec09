// What the migrations since the releases change on purpose. Everything else must stay as it was.

/** Computed from other tables, so they may be computed again. The recorded answers check them. */
const DERIVED_TABLES = [
  "adjustment_events",
  "bar_links",
  "daily_metrics",
  "indicator_checkpoints",
  "market_overviews",
  "metric_days",
  "period_bars",
  "stale_history",
];

/** From this day KIS's close could be an after-market price, so those bars are read again. */
const isReadAgain = ({ source, date }) => source === "KIS" && date >= "2026-09-14";

/** What must be left of a release's rows after migrating. */
export function expectedRows(tables) {
  return {
    ...Object.fromEntries(
      Object.entries(tables).filter(([name]) => !DERIVED_TABLES.includes(name)),
    ),
    daily_bars: tables.daily_bars.map((bar) => (isReadAgain(bar) ? { ...bar, authority: 0 } : bar)),
    history_coverage: tables.history_coverage.filter(({ code }) => code.startsWith("SIM")),
    fetched_bars: tables.fetched_bars.filter((row) => row.final || !isReadAgain(row)),
  };
}

/** What must be left of a release's answer. A week or month with a provisional day is provisional too. */
export function expectedAnswer(data) {
  const days = data.stock?.raw?.nodes.filter(isReadAgain) ?? [];
  const isProvisional = (bar) => days.some(({ date }) => bar.firstDate <= date && date <= bar.date);
  return JSON.parse(JSON.stringify(data), (_, value) =>
    value?.final && isProvisional(value) ? { ...value, final: false } : value,
  );
}

export const en = {
  title: "Load history",
  needsKeys:
    "To load years of prices here, put <code>KRX_API_KEY</code> into <code>.env</code> and restart the server. <code>KIS_APP_KEY</code> with <code>KIS_APP_SECRET</code> works too, but gives no delisted stocks.",
  yearsBack: "How far back",
  years: "{{count, number}} years",
  years_one: "{{count, number}} year",
  source: "Source",
  from: "From",
  to: "To",
  loaded: "Loaded",
  "loaded.DAY": "{{done, number}} of {{total, number}} days",
  "loaded.STOCK": "{{done, number}} of {{total, number}} stocks",
  calls: "Calls left, about",
  time: "Time left, about",
  quotaWaits:
    "It needs more than today's quota of calls, so it will wait for midnight in Seoul {{count, number}} times. The time leaves that out.",
  quotaWaits_one:
    "It needs more than today's quota of calls, so it will wait for midnight in Seoul {{count, number}} time. The time leaves that out.",
  waitingForQuota: "Today's calls are used up. The load goes on by itself at midnight in Seoul.",
  noDelistedStocks:
    "With KIS alone, delisted stocks and old market caps will be missing. Backtests then look better than they should, and past days have no PER. <code>KRX_API_KEY</code> adds both.",
  statementDays:
    "Afterwards DART needs about {{count, number}} days for the statements, largest companies first.",
  statementDays_one:
    "Afterwards DART needs about {{count, number}} day for the statements, largest companies first.",
  noStatements:
    "For PER and other ratios, also set <code>DART_API_KEY</code>, or import DART's bulk files.",
  start: "Load history",
  resume: "Resume",
  cancel: "Cancel",
  progress: "Progress",
  log: "Show the log",
  continuesInBackground: "The server goes on loading when you close this page.",
  succeeded: "The last load finished: {{loaded}}, from {{from}}.",
  stopped: "What is loaded is kept. Resume to load the rest.",
  stepFailed: "{{step}} failed",
  retryAt: "It will be tried again at {{time}}.",
  "step.prices": "Prices",
  "step.indicators": "Indicators",
  "step.indices": "Indices",
  "step.statements": "Statements",
} as const;

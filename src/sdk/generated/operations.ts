/** Internal type. DO NOT USE DIRECTLY. */
type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
/** Internal type. DO NOT USE DIRECTLY. */
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
import type { DocumentTypeDecoration } from '@graphql-typed-document-node/core';
/** What a rule watches for. */
export type AlertKind =
  /** The day's change reaches `threshold` percent: 5 for a rise, -5 for a fall. */
  | 'CHANGE_PERCENT'
  /** The price reaches `threshold` won from below. */
  | 'PRICE_ABOVE'
  /** The price reaches `threshold` won from above. */
  | 'PRICE_BELOW'
  /** After a day's ingestion, a stock matches `screen` that did not the day before. */
  | 'SCREEN_ENTRY'
  /** The day's volume reaches `threshold` times the average of the 20 days before. */
  | 'VOLUME_SPIKE';

/** How often a rule may fire. The stocks that one check finds in a screen are one firing. */
export type AlertRepeat =
  /** Each time the condition becomes true. */
  | 'EVERY_CROSSING'
  /** The first time only. The rule stays listed, and is no longer evaluated. */
  | 'ONCE'
  /** The first time of each trading day. For a screen, once a day for each stock. */
  | 'ONCE_A_DAY';

/** Trades at the open of `from` and of each period's first trading day, by the screen of the trading day before. `filter`, `preset` and `saved` can be combined, as in `screen`. */
export type BacktestInput = {
  /** The index to compare with, if any. */
  benchmark?: IndexCode | null | undefined;
  /** The cash at the start, in won. 100,000,000 by default. */
  capital?: bigint | `${bigint}` | null | undefined;
  /** The broker's fee on each purchase and sale. 0.015 by default. */
  feePercent?: number | null | undefined;
  /** The conditions. By default, none. */
  filter?: ScreenFilter | null | undefined;
  /** The first day of trading. */
  from: string;
  /** How many stocks to hold in equal parts, from 1 to 1000. With fewer matches, the other parts stay in cash. */
  hold: number;
  /** The largest share of a stock's traded value of the day that an order may take. */
  maxTradedValuePercent?: number | null | undefined;
  /** A ready-made filter and order. */
  preset?: ScreenPreset | null | undefined;
  /** Which matches are best. Leave it empty for the order of `saved` or `preset`. */
  rankBy: Array<RankFactor>;
  /** How often. */
  rebalance: Rebalance;
  /** The yearly rate that the Sharpe ratio subtracts. 0 by default. */
  riskFreePercent?: number | null | undefined;
  /** The name of a saved screen. */
  saved?: string | null | undefined;
  /** How much worse than the open each trade's price is. 0 by default. */
  slippagePercent?: number | null | undefined;
  /** The last day. Nothing is sold for it. */
  to: string;
};

/** What a bar had been adjusted for when it came. */
export type Basis =
  /** Its prices and its volume were adjusted. */
  | 'ADJUSTED'
  /** Its prices were adjusted, and its volume was not. */
  | 'PRICE_ADJUSTED'
  /** Nothing: it is as traded. */
  | 'RAW';

/** How a metric must relate to the other side. */
export type Comparison =
  /** Above, and not above on the trading day before. */
  | 'CROSSES_ABOVE'
  /** Below, and not below on the trading day before. */
  | 'CROSSES_BELOW'
  /** Exactly equal. */
  | 'EQ'
  /** Above. */
  | 'GT'
  /** Above or equal. */
  | 'GTE'
  /** Below. */
  | 'LT'
  /** Below or equal. */
  | 'LTE';

/** Compares a metric with a number, or with another metric multiplied by `times`. */
export type Condition = {
  /** Takes the percentile among the stocks that match this. The others have no percentile. */
  among?: ScreenFilter | null | undefined;
  /** The left side. */
  metric: Metric;
  /** The comparison. */
  op: Comparison;
  /** The right side, as a metric. */
  other?: Metric | null | undefined;
  /** Compares the stock's percentile of that day, 0 to 100, with `value`. The lowest value is at 0 and the highest at 100, among all stocks of the day that have one. Equal values share the average of their percentiles. */
  percentile?: boolean | null | undefined;
  /** What `other` is multiplied by. 1 by default. */
  times?: number | null | undefined;
  /** The right side, as a number. Give this or `other`. */
  value?: number | null | undefined;
};

/** The order of a date's parts. */
export type DateOrder =
  /** Day, month, year. */
  | 'DMY'
  /** Month, day, year. */
  | 'MDY'
  /** Year, month, day. */
  | 'YMD';

/** The character that separates a number's decimals. */
export type DecimalMark =
  /** 1.234,5 */
  | 'COMMA'
  /** 1,234.5 */
  | 'POINT';

/** What a file turned out to be. */
export type FileKind =
  /** Delisted stocks. */
  | 'DELISTING'
  /** It could not be read or was refused, and nothing of it was stored. */
  | 'FAILED'
  /** An unrelated file in a folder or zip. */
  | 'IGNORED'
  /** Daily bars of the index that `index` names. */
  | 'INDEX'
  /** Listed stocks. */
  | 'LISTING'
  /** Daily bars. */
  | 'PRICES'
  /** Company statements from DART. */
  | 'STATEMENTS';

/** What a history load counts. */
export type HistoryLoadUnit =
  /** Trading days. KRX gives the whole market for one day. */
  | 'DAY'
  /** Stocks. KIS gives the history of one stock. */
  | 'STOCK';

/** A price index of the Korea Exchange. Dividends are not in it. */
export type IndexCode =
  /** All common shares on the KOSDAQ market. */
  | 'KOSDAQ'
  /** All common shares on the main board. */
  | 'KOSPI'
  /** 200 large companies on the main board. */
  | 'KOSPI200';

/** How much time one bar covers. */
export type Interval =
  /** One trading day. */
  | 'DAY'
  /** A calendar month. */
  | 'MONTH'
  /** Monday to Friday. */
  | 'WEEK';

/** A market of the Korea Exchange. */
export type Market =
  /** The board for start-ups. */
  | 'KONEX'
  /** The board for growth companies. */
  | 'KOSDAQ'
  /** The main board. */
  | 'KOSPI';

/** A value of a stock on a day, in that day's own prices and shares, from nothing later than that day. An indicator has no value where history is short or its window is flat. A financial metric comes from the latest statement that was public on that day. */
export type Metric =
  /** Average directional index, 0 to 100. */
  | 'ADX_14'
  /** Cash dividends of all share classes for the last financial year, in won. */
  | 'ANNUAL_DIVIDENDS'
  /** Average true range, in won. */
  | 'ATR_14'
  /** The 20-day moving average minus two standard deviations, in won. */
  | 'BB_LOWER'
  /** The 20-day moving average of the close, in won. */
  | 'BB_MIDDLE'
  /** The 20-day moving average plus two standard deviations, in won. */
  | 'BB_UPPER'
  /** Spending on property, plant and equipment in the trailing twelve months, in won. */
  | 'CAPEX_TTM'
  /** Commodity channel index. */
  | 'CCI_20'
  /** The close against the day's base price, in percent. */
  | 'CHANGE_PERCENT'
  /** The closing price, in won. */
  | 'CLOSE'
  /** Current assets over current liabilities, in percent. */
  | 'CURRENT_RATIO'
  /** Total liabilities over total equity, in percent. */
  | 'DEBT_RATIO'
  /** The last financial year's dividends over the company's market cap, in percent. */
  | 'DIVIDEND_YIELD'
  /** Trailing owners' profit over the company's market cap, in percent. Negative for a loss. */
  | 'EARNINGS_YIELD'
  /** Exponential moving average of the close over 12 days, in won. */
  | 'EMA_12'
  /** Exponential moving average of the close over 26 days, in won. */
  | 'EMA_26'
  /** Piotroski's F-score: how many of nine tests of financial strength pass. */
  | 'F_SCORE'
  /** Trailing gross profit over the latest total assets, in percent. */
  | 'GROSS_PROFIT_TO_ASSETS'
  /** Gross profit of the trailing twelve months, in won. */
  | 'GROSS_PROFIT_TTM'
  /** The highest price, in won. Null on a day without trades. */
  | 'HIGH'
  /** The highest price of 52 weeks, this day included. */
  | 'HIGH_52W'
  /** The lowest price, in won. Null on a day without trades. */
  | 'LOW'
  /** The lowest price of 52 weeks, this day included. */
  | 'LOW_52W'
  /** The 12-day minus the 26-day exponential moving average, in won. */
  | 'MACD'
  /** `MACD` minus `MACD_SIGNAL`. */
  | 'MACD_HIST'
  /** The 9-day exponential moving average of `MACD`. */
  | 'MACD_SIGNAL'
  /** Listed shares times the close, in won. */
  | 'MARKET_CAP'
  /** Money flow index, 0 to 100. */
  | 'MFI_14'
  /** Trailing net profit over trailing revenue, in percent. */
  | 'NET_MARGIN'
  /** Growth of the latest quarter's net profit on the quarter before, in percent. */
  | 'NET_PROFIT_GROWTH_QOQ'
  /** Growth of the trailing twelve months' net profit on the twelve months before, in percent. */
  | 'NET_PROFIT_GROWTH_TTM'
  /** Growth of the latest quarter's net profit on the same quarter a year before, in percent. */
  | 'NET_PROFIT_GROWTH_YOY'
  /** Net profit of the trailing twelve months, with minority holders' part, in won. */
  | 'NET_PROFIT_TTM'
  /** On-balance volume since the first stored bar, in shares. */
  | 'OBV'
  /** The first price, in won. Null on a day without trades. */
  | 'OPEN'
  /** Operating cash flow of the trailing twelve months, in won. */
  | 'OPERATING_CASH_FLOW_TTM'
  /** Trailing operating profit over trailing revenue, in percent. */
  | 'OPERATING_MARGIN'
  /** Growth of the latest quarter's operating profit on the quarter before, in percent. */
  | 'OPERATING_PROFIT_GROWTH_QOQ'
  /** Growth of the trailing twelve months' operating profit on the twelve months before, in percent. */
  | 'OPERATING_PROFIT_GROWTH_TTM'
  /** Growth of the latest quarter's operating profit on the same quarter a year before, in percent. */
  | 'OPERATING_PROFIT_GROWTH_YOY'
  /** Operating profit of the trailing twelve months, in won. */
  | 'OPERATING_PROFIT_TTM'
  /** Equity that belongs to the owners, on the latest balance sheet, in won. */
  | 'OWNERS_EQUITY'
  /** Net profit of the trailing twelve months that belongs to the owners, in won. */
  | 'OWNERS_PROFIT_TTM'
  /** The company's market cap over owners' equity, if that is positive. */
  | 'PBR'
  /** The company's market cap over trailing operating cash flow, if that is positive. */
  | 'PCR'
  /** The company's market cap over trailing owners' profit. A loss has no PER. */
  | 'PER'
  /** The company's market cap over trailing revenue, if that is positive. */
  | 'PSR'
  /** Growth of the latest quarter's revenue on the quarter before, in percent. */
  | 'REVENUE_GROWTH_QOQ'
  /** Growth of the trailing twelve months' revenue on the twelve months before, in percent. */
  | 'REVENUE_GROWTH_TTM'
  /** Growth of the latest quarter's revenue on the same quarter a year before, in percent. */
  | 'REVENUE_GROWTH_YOY'
  /** Revenue of the trailing twelve months, in won. */
  | 'REVENUE_TTM'
  /** Trailing net profit over the latest total assets, in percent. */
  | 'ROA'
  /** Change of the close over 1 trading days, in percent. */
  | 'ROC_1'
  /** Change of the close over 5 trading days, in percent. */
  | 'ROC_5'
  /** Change of the close over 20 trading days, in percent. */
  | 'ROC_20'
  /** Change of the close over 60 trading days, in percent. */
  | 'ROC_60'
  /** Change of the close over 120 trading days, in percent. */
  | 'ROC_120'
  /** Change of the close over 240 trading days, in percent. */
  | 'ROC_240'
  /** Trailing owners' profit over the latest owners' equity, in percent. */
  | 'ROE'
  /** Wilder's relative strength index, 0 to 100. */
  | 'RSI_14'
  /** Simple moving average of the close over 5 days, in won. */
  | 'SMA_5'
  /** Simple moving average of the close over 20 days, in won. */
  | 'SMA_20'
  /** Simple moving average of the close over 60 days, in won. */
  | 'SMA_60'
  /** Simple moving average of the close over 120 days, in won. */
  | 'SMA_120'
  /** Simple moving average of the close over 200 days, in won. */
  | 'SMA_200'
  /** The 3-day moving average of `STOCH_K`. */
  | 'STOCH_D'
  /** Slow stochastic %K (14, 3), 0 to 100. */
  | 'STOCH_K'
  /** Total assets on the latest balance sheet, in won. */
  | 'TOTAL_ASSETS'
  /** Won traded. */
  | 'TRADED_VALUE'
  /** Average traded value over 5 days, in won. */
  | 'TRADED_VALUE_SMA_5'
  /** Average traded value over 20 days, in won. */
  | 'TRADED_VALUE_SMA_20'
  /** Shares traded. */
  | 'VOLUME'
  /** Average volume over 5 days, in shares. */
  | 'VOLUME_SMA_5'
  /** Average volume over 20 days, in shares. */
  | 'VOLUME_SMA_20'
  /** Average volume over 60 days, in shares. */
  | 'VOLUME_SMA_60'
  /** Williams %R, -100 to 0. */
  | 'WILLR_14';

/** What a metric is about. */
export type MetricGroup =
  /** Amounts from the statements. */
  | 'AMOUNTS'
  /** Changes of revenue and profit. */
  | 'GROWTH'
  /** Returns and oscillators. */
  | 'MOMENTUM'
  /** The day's prices, change and market cap, and the range of 52 weeks. */
  | 'PRICE'
  /** Returns on capital, and margins. */
  | 'PROFITABILITY'
  /** Debt, liquidity and the F-score. */
  | 'STABILITY'
  /** Moving averages and the strength of a trend. */
  | 'TREND'
  /** The price against the company's figures. */
  | 'VALUATION'
  /** Bands and ranges. */
  | 'VOLATILITY'
  /** Shares and won traded. */
  | 'VOLUME';

/** Why a figure has no value. */
export type MissingFigureReason =
  /** A statement has no such line, as a bank has no revenue. */
  | 'ACCOUNT_MISSING'
  /** Lines or files disagree, or parts do not add up to their total. */
  | 'AMBIGUOUS'
  /** It would mix consolidated and separate statements. */
  | 'BASIS_CHANGED'
  /** It would mix currencies. */
  | 'CURRENCY_CHANGED'
  /** It needs an earlier report that is not stored. */
  | 'EARLIER_REPORT_MISSING'
  /** The period may be a new company's first, and so be shorter. */
  | 'FIRST_PERIOD'
  /** A financial year that it needs is not twelve months long. */
  | 'IRREGULAR_PERIOD'
  /** A statement seems to be off by a factor of 1,000 or more. */
  | 'SCALE_MISMATCH'
  /** The report's statement that holds it is not stored, or was unreadable. */
  | 'STATEMENT_MISSING';

/** Which way to sort. */
export type OrderDirection =
  /** Lowest first. */
  | 'ASC'
  /** Highest first. */
  | 'DESC';

/** One metric of a ranking. The matches are ranked on each factor, and equal values share the average of their ranks. The lowest weighted sum of ranks comes first, and ties go by code. A match that lacks the value of any factor has no rank. */
export type RankFactor = {
  /** `ASC` if the lowest value is the best, `DESC` if the highest is. */
  direction: OrderDirection;
  /** What to rank by. */
  metric: Metric;
  /** How much this rank counts. */
  weight?: number | null | undefined;
};

/** How often a backtest picks its stocks again. */
export type Rebalance =
  /** On every trading day. */
  | 'DAY'
  /** On the first trading day of January and July. */
  | 'HALF_YEAR'
  /** On the first trading day of each month. */
  | 'MONTH'
  /** On the first trading day of January, April, July and October. */
  | 'QUARTER'
  /** On the first trading day of each week. */
  | 'WEEK'
  /** On the first trading day of each year. */
  | 'YEAR';

/** The state of a run or a backfill. */
export type RunStatus =
  /** Someone stopped it. */
  | 'CANCELLED'
  /** A task failed and will not be retried. */
  | 'FAILED'
  /** In progress, or waiting for a worker or a retry. */
  | 'RUNNING'
  /** There was nothing to do, as on a holiday. */
  | 'SKIPPED'
  /** Every task succeeded. */
  | 'SUCCEEDED';

/** What started a run. */
export type RunTrigger =
  /** A backfill. */
  | 'BACKFILL'
  /** A mutation or a command. */
  | 'MANUAL'
  /** A run of another pipeline. */
  | 'PIPELINE'
  /** A schedule, on time or catching up. */
  | 'SCHEDULE';

/** Every part that is given must match. A stock that lacks a value matches neither a condition on it nor that condition's `not`. */
export type ScreenFilter = {
  /** All of these match. */
  all?: Array<ScreenFilter> | null | undefined;
  /** At least one of these matches. */
  any?: Array<ScreenFilter> | null | undefined;
  /** One of these stocks. */
  codes?: Array<string> | null | undefined;
  /** Whether it had no trade that day, as in a halt. */
  halted?: boolean | null | undefined;
  /**
   * The same as `kinds`.
   * @deprecated Use `kinds`, as in `StockFilter`.
   */
  kind?: Array<StockKind> | null | undefined;
  /** One of these kinds of security. */
  kinds?: Array<StockKind> | null | undefined;
  /**
   * The same as `markets`.
   * @deprecated Use `markets`, as in `StockFilter`.
   */
  market?: Array<Market> | null | undefined;
  /** Listed on one of these that day. */
  markets?: Array<Market> | null | undefined;
  /** This does not match. */
  not?: ScreenFilter | null | undefined;
  /** In one of these sectors, as last known. */
  sector?: Array<string> | null | undefined;
  /** A comparison. */
  where?: Condition | null | undefined;
};

/** Stocks without the value come last, and ties go by code. */
export type ScreenOrder = {
  /** Which way. */
  direction?: OrderDirection | null | undefined;
  /** What to sort by. */
  metric: Metric;
};

/** A ready-made screen. Each leaves out the stocks that did not trade. */
export type ScreenPreset =
  /** The 5-day moving average crosses below the 20-day one. */
  | 'DEAD_CROSS'
  /** The 5-day moving average crosses above the 20-day one. */
  | 'GOLDEN_CROSS'
  /** The quarter's revenue and operating profit are up 15% or more on the year, ranked by both. */
  | 'GROWTH'
  /** MACD crosses above its signal. */
  | 'MACD_TURNS_UP'
  /** The day's high is the highest of 52 weeks. */
  | 'NEW_HIGH'
  /** The day's low is the lowest of 52 weeks. */
  | 'NEW_LOW'
  /** RSI above 70. */
  | 'OVERBOUGHT'
  /** RSI below 30. */
  | 'OVERSOLD'
  /** ROE and operating margin of 10% or more and a debt ratio below 100%, ranked by the first two. */
  | 'QUALITY'
  /** The close and the 5, 20 and 60-day moving averages are in descending order. */
  | 'UPTREND'
  /** PER below 10 and PBR below 1, ranked by both, lowest first. */
  | 'VALUE'
  /** Volume over three times its 20-day moving average. */
  | 'VOLUME_SPIKE';

/** The part of a trading day that a price comes from. */
export type Session =
  /** From 16:00 until the next morning. The price may be an after-market trade, so it is not the day's close. */
  | 'AFTER_MARKET'
  /** Before the open. The price is the day's base price. */
  | 'PRE_MARKET'
  /** The regular session, its closing auction, or a trade at the closing price. */
  | 'REGULAR';

/** Whose order made a trade happen. */
export type Side =
  /** A buyer took an ask. */
  | 'BUY'
  /** A seller took a bid. */
  | 'SELL';

/** Where a value comes from. */
export type Source =
  /** An imported file. */
  | 'FILE'
  /** The Korea Investment & Securities Open API. It covers trading on KRX, not on Nextrade. */
  | 'KIS'
  /** The Korea Exchange's Open API. */
  | 'KRX'
  /** Invented. Never trade on it. */
  | 'SIMULATED';

/** What a file's prices are, where its content does not show it. */
export type StatedBasis =
  /** Already adjusted, and the volume too unless the file shows otherwise. */
  | 'ADJUSTED'
  /** Prices are already adjusted, and the volume is as traded. */
  | 'PRICE_ADJUSTED'
  /** As traded. */
  | 'RAW';

/** Whose accounts a statement shows. */
export type StatementBasis =
  /** The company with its subsidiaries (연결). */
  | 'CONSOLIDATED'
  /** The company alone (별도). Used where it files nothing else. */
  | 'SEPARATE';

/** A kind of company statement. */
export type StatementSection =
  /** The balance sheet. */
  | 'BALANCE_SHEET'
  /** The cash flow statement. */
  | 'CASH_FLOW'
  /** The income statement, or that of comprehensive income. */
  | 'INCOME';

/** Where a statement comes from. */
export type StatementSource =
  /** OpenDART's API. */
  | 'DART_API'
  /** One of DART's bulk files. */
  | 'DART_BULK'
  /** Invented. Never trade on it. */
  | 'SIMULATED';

/** A stock must meet every condition that is given. */
export type StockFilter = {
  /** Whether stocks that have left the market are included. False by default. */
  includeDelisted?: boolean | null | undefined;
  /** Only these kinds of security. */
  kinds?: Array<StockKind> | null | undefined;
  /**
   * Only this market.
   * @deprecated Takes only one market. Use `markets`, as in `ScreenFilter`.
   */
  market?: Market | null | undefined;
  /** Only these markets. */
  markets?: Array<Market> | null | undefined;
  /** Part of a code or a name. Letter case and spaces do not matter. */
  search?: string | null | undefined;
  /**
   * Only this sector, as `sectors` names it.
   * @deprecated Takes only one sector. Use `sectors`.
   */
  sector?: string | null | undefined;
  /** Only these sectors, as `Query.sectors` names them. */
  sectors?: Array<string> | null | undefined;
};

/** The kind of security that a code identifies. */
export type StockKind =
  /** A common share, of a Korean or a foreign company. */
  | 'COMMON'
  /** An exchange-traded fund. */
  | 'ETF'
  /** An exchange-traded note. */
  | 'ETN'
  /** A listed fund that is not an ETF. */
  | 'FUND'
  /** Anything else. */
  | 'OTHER'
  /** A preferred share. */
  | 'PREFERRED'
  /** A depositary receipt. */
  | 'RECEIPT'
  /** A real estate investment trust. */
  | 'REIT'
  /** A special-purpose acquisition company. */
  | 'SPAC';

/** What became of a file. */
export type StoreStatus =
  /** Not stored: it contradicts what the archive has under one of its UIDs. */
  | 'CONFLICT'
  /** It was already stored, with the same bytes or with only another meta group. */
  | 'DUPLICATE'
  /** Not stored: it is damaged or lacks a UID, or the server could not write it. */
  | 'FAILED'
  /** It took the place of an instance with the same UID. */
  | 'REPLACED'
  /** Not stored: it is a DICOMDIR, or not DICOM. */
  | 'SKIPPED'
  /** It is new, and safely on disk. */
  | 'STORED';

/** Every condition that is given must be met. */
export type StudyFilter = {
  /** The whole accession number. `*` stands for any characters and `?` for one. */
  accessionNumber?: string | null | undefined;
  /** Part of the description, in any letter case. With a wildcard it must match all of it. */
  description?: string | null | undefined;
  /** The earliest study date. */
  from?: string | null | undefined;
  /** Any of these, such as `CT` and `MR`. */
  modalities?: Array<string> | null | undefined;
  /** The whole Patient ID. `*` stands for any characters and `?` for one. */
  patientId?: string | null | undefined;
  /** Words anywhere in the name, in any letter case and any of its scripts. With a wildcard it must match a whole name: `*` stands for any characters and `?` for one. */
  patientName?: string | null | undefined;
  /** The latest study date. */
  to?: string | null | undefined;
};

/** A module of the server, with its own scopes. */
export type Subject =
  /** The DICOM archive. */
  | 'IMAGING'
  /** Stock data. */
  | 'MARKET';

/** The state of a task. */
export type TaskStatus =
  /** Its run was cancelled. */
  | 'CANCELLED'
  /** Its last attempt failed. */
  | 'FAILED'
  /** Waiting for earlier tasks. */
  | 'PENDING'
  /** Waiting for a worker. */
  | 'QUEUED'
  /** It failed, and waits for its next attempt. */
  | 'RETRYING'
  /** A worker is running it. */
  | 'RUNNING'
  /** Its run was skipped. */
  | 'SKIPPED'
  /** Done. */
  | 'SUCCEEDED'
  /** A task that it depends on failed. */
  | 'UPSTREAM_FAILED';

/** Why a backtest traded. */
export type TradeReason =
  /** The stock's bars ended, and it was sold at its last close. */
  | 'DELISTED'
  /** An order of a rebalance, filled at that day's open or a later one. */
  | 'REBALANCE';

/** Why an order was not filled, or only in part. */
export type UnfilledReason =
  /** The stock had no trade that day. */
  | 'HALTED'
  /** It was a sale, and the stock opened on its lower limit. */
  | 'LOWER_LIMIT'
  /** The cash ran out. */
  | 'NO_CASH'
  /** The stock has no bar that day, or its bar has no open. */
  | 'NO_PRICE'
  /** One share costs more than the stock's part of the equity. */
  | 'PRICE_TOO_HIGH'
  /** The order was larger than `maxTradedValuePercent` allows. */
  | 'TRADED_VALUE_CAP'
  /** It was a purchase, and the stock opened on its upper limit. */
  | 'UPPER_LIMIT';

/** Why a mutation was refused. */
export type UserErrorCode =
  /** The object's current state does not allow the mutation. */
  | 'CONFLICT'
  /** An argument's value cannot be used. */
  | 'INVALID'
  /** The object that the mutation refers to does not exist. */
  | 'NOT_FOUND';

/** How a value reached this server. */
export type Via =
  /** The server asks at intervals, so changes in between are not seen. */
  | 'POLL'
  /** The server asked once, for a query or the start of a subscription. */
  | 'REQUEST'
  /** No live price is available, so this is the last stored close. It is always `stale`. */
  | 'STORED'
  /** The source pushed it as it happened. */
  | 'STREAM';

export type BacktestTradeFragment = { date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, price: number, fee: number, tax: number, reason: TradeReason };

export type BacktestQueryVariables = Exact<{
  input: BacktestInput;
  first?: number | null | undefined;
}>;


export type BacktestQuery = { backtest: { from: string, to: string, capital: number, finalValue: number, returnPercent: number, cagrPercent: number | null, maxDrawdownPercent: number, volatilityPercent: number | null, sharpeRatio: number | null, turnoverPercent: number, costs: { fees: number, tax: number, slippage: number, total: number }, years: Array<{ period: string, returnPercent: number }>, months: Array<{ period: string, returnPercent: number }>, benchmark: { code: IndexCode, finalValue: number, returnPercent: number, cagrPercent: number | null, maxDrawdownPercent: number, volatilityPercent: number | null, sharpeRatio: number | null, years: Array<{ period: string, returnPercent: number }>, months: Array<{ period: string, returnPercent: number }> } | null, equity: Array<{ date: string, value: number, cash: number, drawdownPercent: number, benchmark: number | null }>, trades: { totalCount: number, nodes: Array<{ date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, price: number, fee: number, tax: number, reason: TradeReason }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } }, unfilledOrders: { totalCount: number, nodes: Array<{ date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, reason: UnfilledReason }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } }, warnings: Array<{ code: string, message: string }> } };

export type BacktestUnfilledOrderFragment = { date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, reason: UnfilledReason };

export type BacktestTradesQueryVariables = Exact<{
  input: BacktestInput;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type BacktestTradesQuery = { backtest: { trades: { totalCount: number, nodes: Array<{ date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, price: number, fee: number, tax: number, reason: TradeReason }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } };

export type BacktestUnfilledOrdersQueryVariables = Exact<{
  input: BacktestInput;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type BacktestUnfilledOrdersQuery = { backtest: { unfilledOrders: { totalCount: number, nodes: Array<{ date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, reason: UnfilledReason }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } };

export type BacktestRebalancesQueryVariables = Exact<{
  input: BacktestInput;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type BacktestRebalancesQuery = { backtest: { rebalances: { totalCount: number, nodes: Array<{ date: string, screenDate: string, picks: Array<string>, holdings: Array<{ code: string, name: string | null, shares: `${bigint}`, close: number, value: number }> }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } };

export type BacktestCsvQueryVariables = Exact<{
  input: BacktestInput;
}>;


export type BacktestCsvQuery = { backtest: { tradesCsv: string } };

export type PageFragment = { hasNextPage: boolean, endCursor: string | null };

export type RefusalFragment = { code: UserErrorCode, message: string, field: Array<string> | null };

export type ViewerQueryVariables = Exact<{ [key: string]: never; }>;


export type ViewerQuery = { version: string, viewer: { keyName: string | null, scopes: Array<string> }, market: { name: string | null } | null, imaging: { name: string | null } | null };

export type StatusQueryVariables = Exact<{ [key: string]: never; }>;


export type StatusQuery = { status: { server: { version: string | null, uptimeSeconds: number | null, memoryBytes: number | null, redis: string | null } | null, pool: { size: number | null, busy: number | null, idle: number | null, waiting: number | null, refused: number | null } | null, subscribers: { subscriptions: number | null, groups: number | null, deliveries: number | null, lagSeconds: number | null, tooSlow: number | null } | null, operations: { queries: number | null, mutations: number | null, withErrors: number | null, rateLimited: number | null } | null, jobs: { running: number | null, queued: number | null, delayed: number | null, failedLastDay: number | null, longestWaitSeconds: number | null } | null, logger: { level: string | null, written: number | null, dropped: number | null, writeErrors: number | null } | null } };

export type DartStatusQueryVariables = Exact<{ [key: string]: never; }>;


export type DartStatusQuery = { dartStatus: { callsToday: number, callsLeft: number, wantedFrom: string | null, listedThrough: string | null, wantedReports: number, pendingReports: number, unavailableReports: number, daysLeft: number, countedAt: string | null } | null };

export type CoverageFragment = { year: number, fiscalQuarter: number, section: StatementSection, listed: number | null, covered: number | null, missing: Array<{ code: string, name: string | null }> };

export type FilesImportMutationVariables = Exact<{
  files: Array<Blob> | Blob;
  code?: string | null | undefined;
  index?: IndexCode | null | undefined;
  date?: string | null | undefined;
  basis?: StatedBasis | null | undefined;
  dateOrder?: DateOrder | null | undefined;
  decimal?: DecimalMark | null | undefined;
  replace?: boolean | null | undefined;
  dryRun?: boolean | null | undefined;
}>;


export type FilesImportMutation = { pricesImport: { files: Array<{ path: string, kind: FileKind, basis: Basis | null, accepted: number, rejected: number, skipped: number, duplicates: number, stored: number | null, error: string | null, warnings: Array<string>, rejections: Array<{ line: number, reason: string }>, skips: Array<{ count: number, reason: string }> }> | null, coverage: Array<{ year: number, fiscalQuarter: number, section: StatementSection, listed: number | null, covered: number | null, missing: Array<{ code: string, name: string | null }> }>, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type FlowFiguresFragment = { revenue: `${bigint}` | null, grossProfit: `${bigint}` | null, operatingProfit: `${bigint}` | null, netProfit: `${bigint}` | null, ownersProfit: `${bigint}` | null, operatingCashFlow: `${bigint}` | null, capitalSpending: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> };

export type FinancialsFragment = { periodEnd: string, fiscalQuarter: number, basis: StatementBasis, currency: string, knownOn: string, estimated: boolean, source: StatementSource, receipt: string | null, quarter: { revenue: `${bigint}` | null, grossProfit: `${bigint}` | null, operatingProfit: `${bigint}` | null, netProfit: `${bigint}` | null, ownersProfit: `${bigint}` | null, operatingCashFlow: `${bigint}` | null, capitalSpending: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, yearToDate: { revenue: `${bigint}` | null, grossProfit: `${bigint}` | null, operatingProfit: `${bigint}` | null, netProfit: `${bigint}` | null, ownersProfit: `${bigint}` | null, operatingCashFlow: `${bigint}` | null, capitalSpending: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, ttm: { revenue: `${bigint}` | null, grossProfit: `${bigint}` | null, operatingProfit: `${bigint}` | null, netProfit: `${bigint}` | null, ownersProfit: `${bigint}` | null, operatingCashFlow: `${bigint}` | null, capitalSpending: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, balanceSheet: { assets: `${bigint}` | null, currentAssets: `${bigint}` | null, cash: `${bigint}` | null, liabilities: `${bigint}` | null, currentLiabilities: `${bigint}` | null, equity: `${bigint}` | null, ownersEquity: `${bigint}` | null, issuedCapital: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, dividends: { perCommonShare: number | null, perPreferredShare: number | null, total: `${bigint}` | null } | null };

export type StockFinancialsQueryVariables = Exact<{
  code: string;
  asOf?: string | null | undefined;
  annualOnly?: boolean | null | undefined;
  last?: number | null | undefined;
}>;


export type StockFinancialsQuery = { stock: { financials: Array<{ periodEnd: string, fiscalQuarter: number, basis: StatementBasis, currency: string, knownOn: string, estimated: boolean, source: StatementSource, receipt: string | null, quarter: { revenue: `${bigint}` | null, grossProfit: `${bigint}` | null, operatingProfit: `${bigint}` | null, netProfit: `${bigint}` | null, ownersProfit: `${bigint}` | null, operatingCashFlow: `${bigint}` | null, capitalSpending: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, yearToDate: { revenue: `${bigint}` | null, grossProfit: `${bigint}` | null, operatingProfit: `${bigint}` | null, netProfit: `${bigint}` | null, ownersProfit: `${bigint}` | null, operatingCashFlow: `${bigint}` | null, capitalSpending: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, ttm: { revenue: `${bigint}` | null, grossProfit: `${bigint}` | null, operatingProfit: `${bigint}` | null, netProfit: `${bigint}` | null, ownersProfit: `${bigint}` | null, operatingCashFlow: `${bigint}` | null, capitalSpending: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, balanceSheet: { assets: `${bigint}` | null, currentAssets: `${bigint}` | null, cash: `${bigint}` | null, liabilities: `${bigint}` | null, currentLiabilities: `${bigint}` | null, equity: `${bigint}` | null, ownersEquity: `${bigint}` | null, issuedCapital: `${bigint}` | null, missing: Array<{ figure: string, reason: MissingFigureReason }> }, dividends: { perCommonShare: number | null, perPreferredShare: number | null, total: `${bigint}` | null } | null }> } | null };

export type HistoryLoadPlanFragment = { source: Source, from: string, to: string, unit: HistoryLoadUnit, total: number, done: number, calls: number, seconds: number, quotaWaits: number, quotaUsedUp: boolean, includesDelisted: boolean, statementDays: number | null };

export type HistoryLoadPlanQueryVariables = Exact<{
  years?: number;
}>;


export type HistoryLoadPlanQuery = { historyLoadPlan: { source: Source, from: string, to: string, unit: HistoryLoadUnit, total: number, done: number, calls: number, seconds: number, quotaWaits: number, quotaUsedUp: boolean, includesDelisted: boolean, statementDays: number | null } | null };

export type HistoryLoadQueryVariables = Exact<{ [key: string]: never; }>;


export type HistoryLoadQuery = { historyLoad: { run: { id: string, status: RunStatus, message: string | null, tasks: Array<{ name: string, status: TaskStatus }> }, progress: { source: Source, from: string, to: string, unit: HistoryLoadUnit, total: number, done: number, calls: number, seconds: number, quotaWaits: number, quotaUsedUp: boolean, includesDelisted: boolean, statementDays: number | null } } | null };

export type HistoryLoadStartMutationVariables = Exact<{
  years?: number;
}>;


export type HistoryLoadStartMutation = { historyLoadStart: { load: { run: { id: string } } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type StudyFragment = { uid: string, date: string | null, time: string | null, description: string | null, accessionNumber: string | null, modalities: Array<string>, seriesCount: number, instanceCount: number, bytes: `${bigint}`, thumbnailUrl: string, patient: { name: string | null, patientId: string | null, birthDate: string | null, sex: string | null, sharesPatientId: boolean } };

export type SeriesFragment = { uid: string, number: number | null, modality: string | null, description: string | null, instanceCount: number, thumbnailUrl: string };

export type InstanceFragment = { uid: string, number: number | null, position: number | null, frameCount: number, rows: number | null, columns: number | null, url: string, downloadUrl: string };

export type AttributeFragment = { tag: string, keyword: string | null, vr: string, string: string | null, base64: string | null, bulkDataUrl: string | null };

export type StudiesQueryVariables = Exact<{
  filter?: StudyFilter | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type StudiesQuery = { studies: { totalCount: number, nodes: Array<{ uid: string, date: string | null, time: string | null, description: string | null, accessionNumber: string | null, modalities: Array<string>, seriesCount: number, instanceCount: number, bytes: `${bigint}`, thumbnailUrl: string, patient: { name: string | null, patientId: string | null, birthDate: string | null, sex: string | null, sharesPatientId: boolean } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } };

export type StudyQueryVariables = Exact<{
  uid: string;
}>;


export type StudyQuery = { study: { uid: string, date: string | null, time: string | null, description: string | null, accessionNumber: string | null, modalities: Array<string>, seriesCount: number, instanceCount: number, bytes: `${bigint}`, thumbnailUrl: string, series: Array<{ uid: string, number: number | null, modality: string | null, description: string | null, instanceCount: number, thumbnailUrl: string }>, patient: { name: string | null, patientId: string | null, birthDate: string | null, sex: string | null, sharesPatientId: boolean } } | null };

export type SeriesInstancesQueryVariables = Exact<{
  uid: string;
}>;


export type SeriesInstancesQuery = { series: { instances: Array<{ uid: string, number: number | null, position: number | null, frameCount: number, rows: number | null, columns: number | null, url: string, downloadUrl: string }> } | null };

export type InstanceDisplayQueryVariables = Exact<{
  uid: string;
}>;


export type InstanceDisplayQuery = { instance: { defaultWindow: { center: number, width: number } | null, pixelSpacing: { numbers: Array<number> | null } | null, pixelAspectRatio: { numbers: Array<number> | null } | null } | null };

export type InstanceAttributesQueryVariables = Exact<{
  uid: string;
}>;


export type InstanceAttributesQuery = { instance: { attributes: Array<{ tag: string, keyword: string | null, vr: string, string: string | null, base64: string | null, bulkDataUrl: string | null, items: Array<{ attributes: Array<{ tag: string, keyword: string | null, vr: string, string: string | null, base64: string | null, bulkDataUrl: string | null, items: Array<{ attributes: Array<{ tag: string, keyword: string | null, vr: string, string: string | null, base64: string | null, bulkDataUrl: string | null, items: Array<{ attributes: Array<{ tag: string, keyword: string | null, vr: string, string: string | null, base64: string | null, bulkDataUrl: string | null, items: Array<{ attributes: Array<{ tag: string, keyword: string | null, vr: string, string: string | null, base64: string | null, bulkDataUrl: string | null, items: Array<{ json: unknown }> }> }> }> }> }> }> }> }> }> } | null };

export type DicomStoreMutationVariables = Exact<{
  files: Array<Blob> | Blob;
  replace?: boolean | null | undefined;
}>;


export type DicomStoreMutation = { dicomStore: { files: Array<{ name: string, uid: string | null, status: StoreStatus, reason: string | null, warnings: Array<string> }> | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type DemoStudyCreateMutationVariables = Exact<{ [key: string]: never; }>;


export type DemoStudyCreateMutation = { demoStudyCreate: { study: { uid: string } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type WatchInstancesSubscriptionVariables = Exact<{ [key: string]: never; }>;


export type WatchInstancesSubscription = { instanceArrived: { uid: string, seriesUid: string, studyUid: string, modality: string | null, replaced: boolean, at: string } };

export type IndexQuoteFragment = { code: IndexCode, level: number, change: number | null, changePercent: number | null, open: number | null, high: number | null, low: number | null, volume: `${bigint}` | null, tradedValue: `${bigint}` | null, tradingDay: string, timestamp: string, source: Source, via: Via, stale: boolean };

export type IndexFragment = { code: IndexCode, name: string, simulated: boolean, quote: { code: IndexCode, level: number, change: number | null, changePercent: number | null, open: number | null, high: number | null, low: number | null, volume: `${bigint}` | null, tradedValue: `${bigint}` | null, tradingDay: string, timestamp: string, source: Source, via: Via, stale: boolean } | null };

export type IndexQueryVariables = Exact<{
  index: IndexCode;
}>;


export type IndexQuery = { index: { code: IndexCode, name: string, simulated: boolean, quote: { code: IndexCode, level: number, change: number | null, changePercent: number | null, open: number | null, high: number | null, low: number | null, volume: `${bigint}` | null, tradedValue: `${bigint}` | null, tradingDay: string, timestamp: string, source: Source, via: Via, stale: boolean } | null } | null };

export type IndicesQueryVariables = Exact<{ [key: string]: never; }>;


export type IndicesQuery = { indices: Array<{ code: IndexCode, name: string, simulated: boolean, quote: { code: IndexCode, level: number, change: number | null, changePercent: number | null, open: number | null, high: number | null, low: number | null, volume: `${bigint}` | null, tradedValue: `${bigint}` | null, tradingDay: string, timestamp: string, source: Source, via: Via, stale: boolean } | null }> };

export type IndexBarsQueryVariables = Exact<{
  index: IndexCode;
  from?: string | null | undefined;
  to?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
  last?: number | null | undefined;
}>;


export type IndexBarsQuery = { index: { bars: { nodes: Array<{ date: string, open: number | null, high: number | null, low: number | null, close: number, volume: `${bigint}` | null, tradedValue: `${bigint}` | null, source: Source, final: boolean }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type WatchIndexQuotesSubscriptionVariables = Exact<{
  indices?: Array<IndexCode> | IndexCode | null | undefined;
  throttleMs?: number | null | undefined;
}>;


export type WatchIndexQuotesSubscription = { indexQuotes: { code: IndexCode, level: number, change: number | null, changePercent: number | null, open: number | null, high: number | null, low: number | null, volume: `${bigint}` | null, tradedValue: `${bigint}` | null, tradingDay: string, timestamp: string, source: Source, via: Via, stale: boolean } };

export type StockNameFragment = { code: string, name: string | null, simulated: boolean };

export type StockFragment = { market: Market | null, kind: StockKind | null, sector: string | null, isin: string | null, listedOn: string | null, delistedOn: string | null, code: string, name: string | null, simulated: boolean };

export type QuoteFragment = { code: string, price: number, change: number, changePercent: number, open: number | null, high: number | null, low: number | null, volume: `${bigint}`, tradedValue: `${bigint}` | null, tradingDay: string, session: Session, timestamp: string, source: Source, via: Via, stale: boolean };

export type OrderBookFragment = { code: string, spread: number | null, spreadPercent: number | null, timestamp: string, source: Source, via: Via, stale: boolean, asks: Array<{ price: number, volume: `${bigint}`, total: `${bigint}` }>, bids: Array<{ price: number, volume: `${bigint}`, total: `${bigint}` }> };

export type TradeFragment = { code: string, price: number, size: `${bigint}`, side: Side | null, change: number, changePercent: number, volume: `${bigint}`, missedVolume: `${bigint}` | null, timestamp: string, source: Source };

export type BarFragment = { date: string, open: number | null, high: number | null, low: number | null, close: number, volume: `${bigint}`, tradedValue: `${bigint}` | null, adjustmentFactor: number, basis: Basis, source: Source, final: boolean };

export type MoverFragment = { close: number, changePercent: number | null, stock: { code: string, name: string | null, simulated: boolean } };

export type StockQueryVariables = Exact<{
  code: string;
}>;


export type StockQuery = { stock: { market: Market | null, kind: StockKind | null, sector: string | null, isin: string | null, listedOn: string | null, delistedOn: string | null, code: string, name: string | null, simulated: boolean } | null };

export type StocksQueryVariables = Exact<{
  filter?: StockFilter | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type StocksQuery = { stocks: { nodes: Array<{ market: Market | null, kind: StockKind | null, sector: string | null, isin: string | null, listedOn: string | null, delistedOn: string | null, code: string, name: string | null, simulated: boolean }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } };

export type QuoteQueryVariables = Exact<{
  code: string;
}>;


export type QuoteQuery = { quote: { code: string, price: number, change: number, changePercent: number, open: number | null, high: number | null, low: number | null, volume: `${bigint}`, tradedValue: `${bigint}` | null, tradingDay: string, session: Session, timestamp: string, source: Source, via: Via, stale: boolean } | null };

export type QuotesQueryVariables = Exact<{
  codes: Array<string> | string;
}>;


export type QuotesQuery = { quotes: Array<{ code: string, price: number, change: number, changePercent: number, open: number | null, high: number | null, low: number | null, volume: `${bigint}`, tradedValue: `${bigint}` | null, tradingDay: string, session: Session, timestamp: string, source: Source, via: Via, stale: boolean } | null> };

export type ValuationQueryVariables = Exact<{
  code: string;
}>;


export type ValuationQuery = { quote: { marketCap: `${bigint}` | null, per: number | null, pbr: number | null, eps: number | null, bps: number | null, upperLimit: number | null, lowerLimit: number | null, halted: boolean | null } | null };

export type OrderBookQueryVariables = Exact<{
  code: string;
}>;


export type OrderBookQuery = { orderBook: { code: string, spread: number | null, spreadPercent: number | null, timestamp: string, source: Source, via: Via, stale: boolean, asks: Array<{ price: number, volume: `${bigint}`, total: `${bigint}` }>, bids: Array<{ price: number, volume: `${bigint}`, total: `${bigint}` }> } | null };

export type BarsQueryVariables = Exact<{
  code: string;
  from?: string | null | undefined;
  to?: string | null | undefined;
  interval?: Interval | null | undefined;
  adjusted?: boolean | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type BarsQuery = { stock: { bars: { nodes: Array<{ date: string, open: number | null, high: number | null, low: number | null, close: number, volume: `${bigint}`, tradedValue: `${bigint}` | null, adjustmentFactor: number, basis: Basis, source: Source, final: boolean }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type ChartQueryVariables = Exact<{
  code: string;
  interval?: Interval | null | undefined;
  adjusted?: boolean | null | undefined;
  last: number;
}>;


export type ChartQuery = { stock: { bars: { nodes: Array<{ rsi: number | null, date: string, open: number | null, high: number | null, low: number | null, close: number, volume: `${bigint}`, tradedValue: `${bigint}` | null, adjustmentFactor: number, basis: Basis, source: Source, final: boolean, sma5: number | null, sma20: number | null, sma60: number | null, bollinger: { upper: number | null, lower: number | null } | null, macd: { line: number | null, signal: number | null, histogram: number | null } | null }>, pageInfo: { hasPreviousPage: boolean } } } | null };

export type MarketOverviewQueryVariables = Exact<{
  asOf?: string | null | undefined;
  market?: Market | null | undefined;
  minTradedValue?: number | null | undefined;
}>;


export type MarketOverviewQuery = { marketOverview: { date: string, breadth: { advancing: number, declining: number, unchanged: number, halted: number }, gainers: Array<{ close: number, changePercent: number | null, stock: { code: string, name: string | null, simulated: boolean } }>, losers: Array<{ close: number, changePercent: number | null, stock: { code: string, name: string | null, simulated: boolean } }>, mostTraded: Array<{ close: number, changePercent: number | null, stock: { code: string, name: string | null, simulated: boolean } }>, sectors: Array<{ name: string, changePercent: number | null, weightedChangePercent: number | null, marketCap: number | null, advancing: number, declining: number }> } | null };

export type MarketStatusQueryVariables = Exact<{ [key: string]: never; }>;


export type MarketStatusQuery = { marketStatus: { source: Source, trading: boolean, polled: number, streamPlaces: number | null, streamPlacesUsed: number }, marketDay: { date: string, open: boolean, confirmed: boolean } };

export type WatchQuotesSubscriptionVariables = Exact<{
  codes: Array<string> | string;
  throttleMs?: number | null | undefined;
}>;


export type WatchQuotesSubscription = { quotes: { code: string, price: number, change: number, changePercent: number, open: number | null, high: number | null, low: number | null, volume: `${bigint}`, tradedValue: `${bigint}` | null, tradingDay: string, session: Session, timestamp: string, source: Source, via: Via, stale: boolean } };

export type WatchTradesSubscriptionVariables = Exact<{
  codes: Array<string> | string;
}>;


export type WatchTradesSubscription = { trades: { code: string, price: number, size: `${bigint}`, side: Side | null, change: number, changePercent: number, volume: `${bigint}`, missedVolume: `${bigint}` | null, timestamp: string, source: Source } };

export type WatchOrderBookSubscriptionVariables = Exact<{
  code: string;
}>;


export type WatchOrderBookSubscription = { orderBook: { code: string, spread: number | null, spreadPercent: number | null, timestamp: string, source: Source, via: Via, stale: boolean, asks: Array<{ price: number, volume: `${bigint}`, total: `${bigint}` }>, bids: Array<{ price: number, volume: `${bigint}`, total: `${bigint}` }> } };

export type SourceStatusQueryVariables = Exact<{ [key: string]: never; }>;


export type SourceStatusQuery = { status: { feed: { source: string | null, socketHolder: string | null } | null, kis: { breaker: string | null, callsPerSecond: number | null, calls: number | null, waiting: number | null, throttled: number | null, failed: number | null } | null, freshness: { latestDay: string | null, tradingDaysBehind: number | null, staleStocks: number | null, lastTickAgeSeconds: number | null } | null } };

export type CacheStatsQueryVariables = Exact<{ [key: string]: never; }>;


export type CacheStatsQuery = { cacheStats: Array<{ name: string, hitRate: number | null, hits: `${bigint}`, misses: `${bigint}`, staleHits: `${bigint}` }> };

export type RunSummaryFragment = { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null };

export type RunFragment = { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null, tasks: Array<{ name: string, status: TaskStatus, retryAt: string | null, error: { code: string, message: string } | null, attempts: Array<{ startedAt: string, finishedAt: string | null, worker: string, error: { code: string, message: string } | null }> }>, triggered: Array<{ id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null }> };

export type BackfillFragment = { id: string, pipeline: string, from: string, to: string, current: string, doneDays: number, totalDays: number, status: RunStatus };

export type PipelineFragment = { name: string, description: string, subject: Subject, after: Array<string>, paused: boolean, nextRunAt: string | null, schedules: Array<{ name: string, cron: string | null, nextAt: string | null }>, tasks: Array<{ name: string, description: string, after: Array<string> }>, lastRun: { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null, tasks: Array<{ name: string, status: TaskStatus, retryAt: string | null, error: { code: string, message: string } | null, attempts: Array<{ startedAt: string, finishedAt: string | null, worker: string, error: { code: string, message: string } | null }> }>, triggered: Array<{ id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null }> } | null };

export type PipelinesQueryVariables = Exact<{ [key: string]: never; }>;


export type PipelinesQuery = { pipelines: Array<{ name: string, description: string, subject: Subject, after: Array<string>, paused: boolean, nextRunAt: string | null, schedules: Array<{ name: string, cron: string | null, nextAt: string | null }>, tasks: Array<{ name: string, description: string, after: Array<string> }>, lastRun: { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null, tasks: Array<{ name: string, status: TaskStatus, retryAt: string | null, error: { code: string, message: string } | null, attempts: Array<{ startedAt: string, finishedAt: string | null, worker: string, error: { code: string, message: string } | null }> }>, triggered: Array<{ id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null }> } | null }> };

export type RunQueryVariables = Exact<{
  id: string | number;
}>;


export type RunQuery = { run: { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null, definition: { subject: Subject, tasks: Array<{ name: string, description: string, after: Array<string> }> }, tasks: Array<{ name: string, status: TaskStatus, retryAt: string | null, error: { code: string, message: string } | null, attempts: Array<{ startedAt: string, finishedAt: string | null, worker: string, error: { code: string, message: string } | null }> }>, triggered: Array<{ id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null }> } | null };

export type RunsQueryVariables = Exact<{
  pipeline?: string | null | undefined;
  status?: RunStatus | null | undefined;
  date?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type RunsQuery = { runs: { nodes: Array<{ id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } };

export type RunLogsQueryVariables = Exact<{
  id: string | number;
  task?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type RunLogsQuery = { run: { logs: { nodes: Array<{ time: string, level: string, task: string, message: string }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type BackfillsQueryVariables = Exact<{
  pipeline?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type BackfillsQuery = { backfills: { nodes: Array<{ id: string, pipeline: string, from: string, to: string, current: string, doneDays: number, totalDays: number, status: RunStatus }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } };

export type CompletenessQueryVariables = Exact<{
  from?: string | null | undefined;
  to?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type CompletenessQuery = { completeness: { nodes: Array<{ date: string, listed: number, missing: Array<string>, share: number, passed: boolean, checkedAt: string }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } };

export type RunStartMutationVariables = Exact<{
  pipeline: string;
  date?: string | null | undefined;
}>;


export type RunStartMutation = { runStart: { run: { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type RunCancelMutationVariables = Exact<{
  id: string | number;
}>;


export type RunCancelMutation = { runCancel: { run: { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type RunRetryMutationVariables = Exact<{
  id: string | number;
}>;


export type RunRetryMutation = { runRetry: { run: { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type BackfillStartMutationVariables = Exact<{
  pipeline: string;
  from: string;
  to: string;
}>;


export type BackfillStartMutation = { backfillStart: { backfill: { id: string, pipeline: string, from: string, to: string, current: string, doneDays: number, totalDays: number, status: RunStatus } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type PipelinePauseMutationVariables = Exact<{
  pipeline: string;
}>;


export type PipelinePauseMutation = { pipelinePause: { pipeline: { name: string, paused: boolean } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type PipelineResumeMutationVariables = Exact<{
  pipeline: string;
}>;


export type PipelineResumeMutation = { pipelineResume: { pipeline: { name: string, paused: boolean } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type WatchRunSubscriptionVariables = Exact<{
  id: string | number;
}>;


export type WatchRunSubscription = { runProgress: { id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null, tasks: Array<{ name: string, status: TaskStatus, retryAt: string | null, error: { code: string, message: string } | null, attempts: Array<{ startedAt: string, finishedAt: string | null, worker: string, error: { code: string, message: string } | null }> }>, triggered: Array<{ id: string, pipeline: string, date: string, status: RunStatus, trigger: RunTrigger, message: string | null, startedAt: string, finishedAt: string | null }> } };

export type SectorsQueryVariables = Exact<{ [key: string]: never; }>;


export type SectorsQuery = { sectors: Array<{ name: string, stockCount: number }> };

export type LatestScreenDayQueryVariables = Exact<{ [key: string]: never; }>;


export type LatestScreenDayQuery = { screen: { asOf: string | null } };

export type MarketDayQueryVariables = Exact<{
  date?: string | null | undefined;
}>;


export type MarketDayQuery = { marketDay: { date: string, open: boolean, confirmed: boolean } };

export type BacktestRebalanceFragment = { date: string, screenDate: string, holdings: Array<{ code: string, name: string | null, shares: `${bigint}`, close: number, value: number }> };

export type BacktestReportQueryVariables = Exact<{
  input: BacktestInput;
  first?: number | null | undefined;
  firstRebalances?: number | null | undefined;
}>;


export type BacktestReportQuery = { backtest: { from: string, to: string, capital: number, finalValue: number, returnPercent: number, cagrPercent: number | null, maxDrawdownPercent: number, volatilityPercent: number | null, sharpeRatio: number | null, turnoverPercent: number, costs: { fees: number, tax: number, slippage: number }, years: Array<{ period: string, returnPercent: number }>, months: Array<{ period: string, returnPercent: number }>, benchmark: { finalValue: number, returnPercent: number, cagrPercent: number | null, maxDrawdownPercent: number, volatilityPercent: number | null, sharpeRatio: number | null, years: Array<{ period: string, returnPercent: number }>, months: Array<{ period: string, returnPercent: number }> } | null, equity: Array<{ date: string, value: number, drawdownPercent: number, benchmark: number | null }>, trades: { totalCount: number, nodes: Array<{ date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, price: number, fee: number, tax: number, reason: TradeReason }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } }, unfilledOrders: { totalCount: number, nodes: Array<{ date: string, code: string, name: string | null, side: Side, shares: `${bigint}`, reason: UnfilledReason }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } }, rebalances: { totalCount: number, nodes: Array<{ date: string, screenDate: string, holdings: Array<{ code: string, name: string | null, shares: `${bigint}`, close: number, value: number }> }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } }, warnings: Array<{ code: string, message: string }> } };

export type BacktestReportCsvQueryVariables = Exact<{
  input: BacktestInput;
  after?: string | null | undefined;
}>;


export type BacktestReportCsvQuery = { backtest: { tradesCsv: string, trades: { totalCount: number } } };

export type FileReportFragment = { path: string, kind: FileKind, basis: Basis | null, accepted: number, rejected: number, skipped: number, duplicates: number, stored: number | null, error: string | null, warnings: Array<string>, rejections: Array<{ line: number, reason: string }>, skips: Array<{ count: number, reason: string }> };

export type AlertRuleFragment = { id: string, kind: AlertKind, screen: string | null, threshold: number | null, note: string | null, repeat: AlertRepeat, lastFiredOn: string | null, met: boolean | null, createdAt: string, stock: { code: string, name: string | null, simulated: boolean } | null };

export type AlertEventFragment = { id: string, ruleId: string, kind: AlertKind, message: string, value: number | null, date: string, firedAt: string, stock: { code: string, name: string | null, simulated: boolean } };

export type ScreenQueryVariables = Exact<{
  filter?: ScreenFilter | null | undefined;
  preset?: ScreenPreset | null | undefined;
  saved?: string | null | undefined;
  asOf?: string | null | undefined;
  orderBy?: ScreenOrder | null | undefined;
  rankBy?: Array<RankFactor> | RankFactor | null | undefined;
  metrics?: Array<Metric> | Metric;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type ScreenQuery = { screen: { asOf: string | null, totalCount: number, universeSize: number, nodes: Array<{ market: Market | null, final: boolean, halted: boolean, suspect: boolean, rank: number | null, values: Array<number | null>, stock: { code: string, name: string | null, simulated: boolean } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } };

export type ScreenCsvQueryVariables = Exact<{
  filter?: ScreenFilter | null | undefined;
  preset?: ScreenPreset | null | undefined;
  saved?: string | null | undefined;
  asOf?: string | null | undefined;
  orderBy?: ScreenOrder | null | undefined;
  rankBy?: Array<RankFactor> | RankFactor | null | undefined;
  metrics?: Array<Metric> | Metric | null | undefined;
}>;


export type ScreenCsvQuery = { screen: { asOf: string | null, csv: string } };

export type ScreenChoicesQueryVariables = Exact<{ [key: string]: never; }>;


export type ScreenChoicesQuery = { metrics: { enumValues: Array<{ name: string, description: string | null }> | null } | null, presets: { enumValues: Array<{ name: string, description: string | null }> | null } | null };

export type ScreenMetricsQueryVariables = Exact<{ [key: string]: never; }>;


export type ScreenMetricsQuery = { screenMetrics: Array<{ metric: Metric, group: MetricGroup, description: string, financial: boolean }> };

export type StockRatiosQueryVariables = Exact<{
  code: string;
  asOf?: string | null | undefined;
  metrics?: Array<Metric> | Metric;
}>;


export type StockRatiosQuery = { stock: { ratios: { asOf: string, periodEnd: string, estimated: boolean, companyMarketCap: number | null, values: Array<number | null> } | null } | null };

export type SavedScreensQueryVariables = Exact<{ [key: string]: never; }>;


export type SavedScreensQuery = { savedScreens: Array<{ name: string, filter: unknown, orderBy: unknown, rankBy: unknown, savedAt: string }> };

export type ScreenSaveMutationVariables = Exact<{
  name: string;
  filter: ScreenFilter;
  orderBy?: ScreenOrder | null | undefined;
  rankBy?: Array<RankFactor> | RankFactor | null | undefined;
}>;


export type ScreenSaveMutation = { screenSave: { screen: { name: string } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type ScreenDeleteMutationVariables = Exact<{
  name: string;
}>;


export type ScreenDeleteMutation = { screenDelete: { deletedName: string | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type AlertRulesQueryVariables = Exact<{ [key: string]: never; }>;


export type AlertRulesQuery = { alertRules: Array<{ id: string, kind: AlertKind, screen: string | null, threshold: number | null, note: string | null, repeat: AlertRepeat, lastFiredOn: string | null, met: boolean | null, createdAt: string, stock: { code: string, name: string | null, simulated: boolean } | null }> };

export type AlertEventsQueryVariables = Exact<{
  ruleId?: string | number | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type AlertEventsQuery = { alertEvents: { nodes: Array<{ id: string, ruleId: string, kind: AlertKind, message: string, value: number | null, date: string, firedAt: string, stock: { code: string, name: string | null, simulated: boolean } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } };

export type AlertCreateMutationVariables = Exact<{
  kind: AlertKind;
  code?: string | null | undefined;
  threshold?: number | null | undefined;
  screen?: string | null | undefined;
  note?: string | null | undefined;
  repeat?: AlertRepeat | null | undefined;
}>;


export type AlertCreateMutation = { alertCreate: { rule: { id: string, kind: AlertKind, screen: string | null, threshold: number | null, note: string | null, repeat: AlertRepeat, lastFiredOn: string | null, met: boolean | null, createdAt: string, stock: { code: string, name: string | null, simulated: boolean } | null } | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type AlertDeleteMutationVariables = Exact<{
  id: string | number;
}>;


export type AlertDeleteMutation = { alertDelete: { deletedId: string | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type WatchAlertsSubscriptionVariables = Exact<{ [key: string]: never; }>;


export type WatchAlertsSubscription = { alerts: { id: string, ruleId: string, kind: AlertKind, message: string, value: number | null, date: string, firedAt: string, stock: { code: string, name: string | null, simulated: boolean } } };

export type PricesImportMutationVariables = Exact<{
  files: Array<Blob> | Blob;
  code?: string | null | undefined;
  index?: IndexCode | null | undefined;
  date?: string | null | undefined;
  basis?: StatedBasis | null | undefined;
  dateOrder?: DateOrder | null | undefined;
  decimal?: DecimalMark | null | undefined;
  replace?: boolean | null | undefined;
  dryRun?: boolean | null | undefined;
}>;


export type PricesImportMutation = { pricesImport: { files: Array<{ path: string, kind: FileKind, basis: Basis | null, accepted: number, rejected: number, skipped: number, duplicates: number, stored: number | null, error: string | null, warnings: Array<string>, rejections: Array<{ line: number, reason: string }>, skips: Array<{ count: number, reason: string }> }> | null, userErrors: Array<{ code: UserErrorCode, message: string, field: Array<string> | null }> } };

export type StockSearchQueryVariables = Exact<{
  text: string;
  first?: number | null | undefined;
}>;


export type StockSearchQuery = { stockSearch: Array<{ listed: boolean, market: Market | null, kind: StockKind | null, sector: string | null, isin: string | null, listedOn: string | null, delistedOn: string | null, code: string, name: string | null, simulated: boolean }> };

export type StoredValuationQueryVariables = Exact<{
  code: string;
  to?: string | null | undefined;
}>;


export type StoredValuationQuery = { stock: { bars: { nodes: Array<{ date: string, close: number, marketCap: `${bigint}` | null, listedShares: `${bigint}` | null, range52Weeks: { high: number | null, low: number | null } | null }> } } | null };

export type StockChartQueryVariables = Exact<{
  code: string;
  interval?: Interval | null | undefined;
  adjusted?: boolean | null | undefined;
  last: number;
  shortSma?: number;
  middleSma?: number;
  longSma?: number;
  bollinger?: number;
  rsi?: number;
  macdFast?: number;
  macdSlow?: number;
  macdSignal?: number;
}>;


export type StockChartQuery = { stock: { bars: { nodes: Array<{ date: string, firstDate: string, open: number | null, high: number | null, low: number | null, close: number, volume: `${bigint}`, source: Source, final: boolean, rsi: number | null, shortSma: number | null, middleSma: number | null, longSma: number | null, bollinger: { upper: number | null, lower: number | null } | null, macd: { line: number | null, signal: number | null, histogram: number | null } | null }>, gaps: Array<{ from: string, to: string, days: number }>, pageInfo: { hasPreviousPage: boolean } } } | null };

export type MinuteBarsQueryVariables = Exact<{
  code: string;
  date?: string | null | undefined;
}>;


export type MinuteBarsQuery = { stock: { minuteBars: Array<{ timestamp: string, open: number, high: number, low: number, close: number, volume: `${bigint}` }> | null } | null };

export type LatestBarQueryVariables = Exact<{
  code: string;
}>;


export type LatestBarQuery = { stock: { bars: { nodes: Array<{ date: string, marketCap: `${bigint}` | null, range52Weeks: { high: number | null, low: number | null } | null }>, gaps: Array<{ to: string }> } } | null };

export class TypedDocumentString<TResult, TVariables>
  extends String
  implements DocumentTypeDecoration<TResult, TVariables>
{
  __apiType?: NonNullable<DocumentTypeDecoration<TResult, TVariables>['__apiType']>;
  private value: string;
  public __meta__?: Record<string, any> | undefined;

  constructor(value: string, __meta__?: Record<string, any> | undefined) {
    super(value);
    this.value = value;
    this.__meta__ = __meta__;
  }

  override toString(): string & DocumentTypeDecoration<TResult, TVariables> {
    return this.value;
  }
}
export const BacktestTradeFragmentDoc = new TypedDocumentString(`
    fragment BacktestTrade on BacktestTrade {
  date
  code
  name
  side
  shares
  price
  fee
  tax
  reason
}
    `, {"fragmentName":"BacktestTrade"}) as unknown as TypedDocumentString<BacktestTradeFragment, unknown>;
export const BacktestUnfilledOrderFragmentDoc = new TypedDocumentString(`
    fragment BacktestUnfilledOrder on BacktestUnfilledOrder {
  date
  code
  name
  side
  shares
  reason
}
    `, {"fragmentName":"BacktestUnfilledOrder"}) as unknown as TypedDocumentString<BacktestUnfilledOrderFragment, unknown>;
export const PageFragmentDoc = new TypedDocumentString(`
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
    `, {"fragmentName":"Page"}) as unknown as TypedDocumentString<PageFragment, unknown>;
export const RefusalFragmentDoc = new TypedDocumentString(`
    fragment Refusal on UserError {
  code
  message
  field
}
    `, {"fragmentName":"Refusal"}) as unknown as TypedDocumentString<RefusalFragment, unknown>;
export const CoverageFragmentDoc = new TypedDocumentString(`
    fragment Coverage on StatementCoverage {
  year
  fiscalQuarter
  section
  listed
  covered
  missing {
    code
    name
  }
}
    `, {"fragmentName":"Coverage"}) as unknown as TypedDocumentString<CoverageFragment, unknown>;
export const FlowFiguresFragmentDoc = new TypedDocumentString(`
    fragment FlowFigures on FlowFigures {
  revenue
  grossProfit
  operatingProfit
  netProfit
  ownersProfit
  operatingCashFlow
  capitalSpending
  missing {
    figure
    reason
  }
}
    `, {"fragmentName":"FlowFigures"}) as unknown as TypedDocumentString<FlowFiguresFragment, unknown>;
export const FinancialsFragmentDoc = new TypedDocumentString(`
    fragment Financials on Financials {
  periodEnd
  fiscalQuarter
  basis
  currency
  knownOn
  estimated
  source
  receipt
  quarter {
    ...FlowFigures
  }
  yearToDate {
    ...FlowFigures
  }
  ttm {
    ...FlowFigures
  }
  balanceSheet {
    assets
    currentAssets
    cash
    liabilities
    currentLiabilities
    equity
    ownersEquity
    issuedCapital
    missing {
      figure
      reason
    }
  }
  dividends {
    perCommonShare
    perPreferredShare
    total
  }
}
    fragment FlowFigures on FlowFigures {
  revenue
  grossProfit
  operatingProfit
  netProfit
  ownersProfit
  operatingCashFlow
  capitalSpending
  missing {
    figure
    reason
  }
}`, {"fragmentName":"Financials"}) as unknown as TypedDocumentString<FinancialsFragment, unknown>;
export const HistoryLoadPlanFragmentDoc = new TypedDocumentString(`
    fragment HistoryLoadPlan on HistoryLoadPlan {
  source
  from
  to
  unit
  total
  done
  calls
  seconds
  quotaWaits
  quotaUsedUp
  includesDelisted
  statementDays
}
    `, {"fragmentName":"HistoryLoadPlan"}) as unknown as TypedDocumentString<HistoryLoadPlanFragment, unknown>;
export const StudyFragmentDoc = new TypedDocumentString(`
    fragment Study on Study {
  uid
  date
  time
  description
  accessionNumber
  modalities
  seriesCount
  instanceCount
  bytes
  thumbnailUrl
  patient {
    name
    patientId
    birthDate
    sex
    sharesPatientId
  }
}
    `, {"fragmentName":"Study"}) as unknown as TypedDocumentString<StudyFragment, unknown>;
export const SeriesFragmentDoc = new TypedDocumentString(`
    fragment Series on Series {
  uid
  number
  modality
  description
  instanceCount
  thumbnailUrl
}
    `, {"fragmentName":"Series"}) as unknown as TypedDocumentString<SeriesFragment, unknown>;
export const InstanceFragmentDoc = new TypedDocumentString(`
    fragment Instance on Instance {
  uid
  number
  position
  frameCount
  rows
  columns
  url
  downloadUrl
}
    `, {"fragmentName":"Instance"}) as unknown as TypedDocumentString<InstanceFragment, unknown>;
export const AttributeFragmentDoc = new TypedDocumentString(`
    fragment Attribute on DicomAttribute {
  tag
  keyword
  vr
  string
  base64
  bulkDataUrl
}
    `, {"fragmentName":"Attribute"}) as unknown as TypedDocumentString<AttributeFragment, unknown>;
export const IndexQuoteFragmentDoc = new TypedDocumentString(`
    fragment IndexQuote on IndexQuote {
  code
  level
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  timestamp
  source
  via
  stale
}
    `, {"fragmentName":"IndexQuote"}) as unknown as TypedDocumentString<IndexQuoteFragment, unknown>;
export const IndexFragmentDoc = new TypedDocumentString(`
    fragment Index on Index {
  code
  name
  simulated
  quote {
    ...IndexQuote
  }
}
    fragment IndexQuote on IndexQuote {
  code
  level
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  timestamp
  source
  via
  stale
}`, {"fragmentName":"Index"}) as unknown as TypedDocumentString<IndexFragment, unknown>;
export const StockNameFragmentDoc = new TypedDocumentString(`
    fragment StockName on Stock {
  code
  name
  simulated
}
    `, {"fragmentName":"StockName"}) as unknown as TypedDocumentString<StockNameFragment, unknown>;
export const StockFragmentDoc = new TypedDocumentString(`
    fragment Stock on Stock {
  ...StockName
  market
  kind
  sector
  isin
  listedOn
  delistedOn
}
    fragment StockName on Stock {
  code
  name
  simulated
}`, {"fragmentName":"Stock"}) as unknown as TypedDocumentString<StockFragment, unknown>;
export const QuoteFragmentDoc = new TypedDocumentString(`
    fragment Quote on Quote {
  code
  price
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  session
  timestamp
  source
  via
  stale
}
    `, {"fragmentName":"Quote"}) as unknown as TypedDocumentString<QuoteFragment, unknown>;
export const OrderBookFragmentDoc = new TypedDocumentString(`
    fragment OrderBook on OrderBook {
  code
  asks {
    price
    volume
    total
  }
  bids {
    price
    volume
    total
  }
  spread
  spreadPercent
  timestamp
  source
  via
  stale
}
    `, {"fragmentName":"OrderBook"}) as unknown as TypedDocumentString<OrderBookFragment, unknown>;
export const TradeFragmentDoc = new TypedDocumentString(`
    fragment Trade on Trade {
  code
  price
  size
  side
  change
  changePercent
  volume
  missedVolume
  timestamp
  source
}
    `, {"fragmentName":"Trade"}) as unknown as TypedDocumentString<TradeFragment, unknown>;
export const BarFragmentDoc = new TypedDocumentString(`
    fragment Bar on Bar {
  date
  open
  high
  low
  close
  volume
  tradedValue
  adjustmentFactor
  basis
  source
  final
}
    `, {"fragmentName":"Bar"}) as unknown as TypedDocumentString<BarFragment, unknown>;
export const MoverFragmentDoc = new TypedDocumentString(`
    fragment Mover on Mover {
  stock {
    ...StockName
  }
  close
  changePercent
}
    fragment StockName on Stock {
  code
  name
  simulated
}`, {"fragmentName":"Mover"}) as unknown as TypedDocumentString<MoverFragment, unknown>;
export const BackfillFragmentDoc = new TypedDocumentString(`
    fragment Backfill on Backfill {
  id
  pipeline
  from
  to
  current
  doneDays
  totalDays
  status
}
    `, {"fragmentName":"Backfill"}) as unknown as TypedDocumentString<BackfillFragment, unknown>;
export const RunSummaryFragmentDoc = new TypedDocumentString(`
    fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}
    `, {"fragmentName":"RunSummary"}) as unknown as TypedDocumentString<RunSummaryFragment, unknown>;
export const RunFragmentDoc = new TypedDocumentString(`
    fragment Run on Run {
  ...RunSummary
  tasks {
    name
    status
    retryAt
    error {
      code
      message
    }
    attempts {
      startedAt
      finishedAt
      worker
      error {
        code
        message
      }
    }
  }
  triggered {
    ...RunSummary
  }
}
    fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}`, {"fragmentName":"Run"}) as unknown as TypedDocumentString<RunFragment, unknown>;
export const PipelineFragmentDoc = new TypedDocumentString(`
    fragment Pipeline on Pipeline {
  name
  description
  subject
  after
  paused
  nextRunAt
  schedules {
    name
    cron
    nextAt
  }
  tasks {
    name
    description
    after
  }
  lastRun {
    ...Run
  }
}
    fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}
fragment Run on Run {
  ...RunSummary
  tasks {
    name
    status
    retryAt
    error {
      code
      message
    }
    attempts {
      startedAt
      finishedAt
      worker
      error {
        code
        message
      }
    }
  }
  triggered {
    ...RunSummary
  }
}`, {"fragmentName":"Pipeline"}) as unknown as TypedDocumentString<PipelineFragment, unknown>;
export const BacktestRebalanceFragmentDoc = new TypedDocumentString(`
    fragment BacktestRebalance on BacktestRebalance {
  date
  screenDate
  holdings {
    code
    name
    shares
    close
    value
  }
}
    `, {"fragmentName":"BacktestRebalance"}) as unknown as TypedDocumentString<BacktestRebalanceFragment, unknown>;
export const FileReportFragmentDoc = new TypedDocumentString(`
    fragment FileReport on FileReport {
  path
  kind
  basis
  accepted
  rejected
  skipped
  duplicates
  stored
  error
  warnings
  rejections {
    line
    reason
  }
  skips {
    count
    reason
  }
}
    `, {"fragmentName":"FileReport"}) as unknown as TypedDocumentString<FileReportFragment, unknown>;
export const AlertRuleFragmentDoc = new TypedDocumentString(`
    fragment AlertRule on AlertRule {
  id
  kind
  stock {
    ...StockName
  }
  screen
  threshold
  note
  repeat
  lastFiredOn
  met
  createdAt
}
    fragment StockName on Stock {
  code
  name
  simulated
}`, {"fragmentName":"AlertRule"}) as unknown as TypedDocumentString<AlertRuleFragment, unknown>;
export const AlertEventFragmentDoc = new TypedDocumentString(`
    fragment AlertEvent on AlertEvent {
  id
  ruleId
  kind
  stock {
    ...StockName
  }
  message
  value
  date
  firedAt
}
    fragment StockName on Stock {
  code
  name
  simulated
}`, {"fragmentName":"AlertEvent"}) as unknown as TypedDocumentString<AlertEventFragment, unknown>;
export const BacktestDocument = new TypedDocumentString(`
    query Backtest($input: BacktestInput!, $first: Int) {
  backtest(input: $input) {
    from
    to
    capital
    finalValue
    returnPercent
    cagrPercent
    maxDrawdownPercent
    volatilityPercent
    sharpeRatio
    turnoverPercent
    costs {
      fees
      tax
      slippage
      total
    }
    years {
      period
      returnPercent
    }
    months {
      period
      returnPercent
    }
    benchmark {
      code
      finalValue
      returnPercent
      cagrPercent
      maxDrawdownPercent
      volatilityPercent
      sharpeRatio
      years {
        period
        returnPercent
      }
      months {
        period
        returnPercent
      }
    }
    equity {
      date
      value
      cash
      drawdownPercent
      benchmark
    }
    trades(first: $first) {
      totalCount
      nodes {
        ...BacktestTrade
      }
      pageInfo {
        ...Page
      }
    }
    unfilledOrders(first: $first) {
      totalCount
      nodes {
        ...BacktestUnfilledOrder
      }
      pageInfo {
        ...Page
      }
    }
    warnings {
      code
      message
    }
  }
}
    fragment BacktestTrade on BacktestTrade {
  date
  code
  name
  side
  shares
  price
  fee
  tax
  reason
}
fragment BacktestUnfilledOrder on BacktestUnfilledOrder {
  date
  code
  name
  side
  shares
  reason
}
fragment Page on PageInfo {
  hasNextPage
  endCursor
}`) as unknown as TypedDocumentString<BacktestQuery, BacktestQueryVariables>;
export const BacktestTradesDocument = new TypedDocumentString(`
    query BacktestTrades($input: BacktestInput!, $first: Int, $after: String) {
  backtest(input: $input) {
    trades(first: $first, after: $after) {
      totalCount
      nodes {
        ...BacktestTrade
      }
      pageInfo {
        ...Page
      }
    }
  }
}
    fragment BacktestTrade on BacktestTrade {
  date
  code
  name
  side
  shares
  price
  fee
  tax
  reason
}
fragment Page on PageInfo {
  hasNextPage
  endCursor
}`) as unknown as TypedDocumentString<BacktestTradesQuery, BacktestTradesQueryVariables>;
export const BacktestUnfilledOrdersDocument = new TypedDocumentString(`
    query BacktestUnfilledOrders($input: BacktestInput!, $first: Int, $after: String) {
  backtest(input: $input) {
    unfilledOrders(first: $first, after: $after) {
      totalCount
      nodes {
        ...BacktestUnfilledOrder
      }
      pageInfo {
        ...Page
      }
    }
  }
}
    fragment BacktestUnfilledOrder on BacktestUnfilledOrder {
  date
  code
  name
  side
  shares
  reason
}
fragment Page on PageInfo {
  hasNextPage
  endCursor
}`) as unknown as TypedDocumentString<BacktestUnfilledOrdersQuery, BacktestUnfilledOrdersQueryVariables>;
export const BacktestRebalancesDocument = new TypedDocumentString(`
    query BacktestRebalances($input: BacktestInput!, $first: Int, $after: String) {
  backtest(input: $input) {
    rebalances(first: $first, after: $after) {
      totalCount
      nodes {
        date
        screenDate
        picks
        holdings {
          code
          name
          shares
          close
          value
        }
      }
      pageInfo {
        ...Page
      }
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}`) as unknown as TypedDocumentString<BacktestRebalancesQuery, BacktestRebalancesQueryVariables>;
export const BacktestCsvDocument = new TypedDocumentString(`
    query BacktestCsv($input: BacktestInput!) {
  backtest(input: $input) {
    tradesCsv
  }
}
    `) as unknown as TypedDocumentString<BacktestCsvQuery, BacktestCsvQueryVariables>;
export const ViewerDocument = new TypedDocumentString(`
    query Viewer {
  version
  viewer {
    keyName
    scopes
  }
  market: __type(name: "Stock") {
    name
  }
  imaging: __type(name: "Study") {
    name
  }
}
    `) as unknown as TypedDocumentString<ViewerQuery, ViewerQueryVariables>;
export const StatusDocument = new TypedDocumentString(`
    query Status {
  status {
    server {
      version
      uptimeSeconds
      memoryBytes
      redis
    }
    pool {
      size
      busy
      idle
      waiting
      refused
    }
    subscribers {
      subscriptions
      groups
      deliveries
      lagSeconds
      tooSlow
    }
    operations {
      queries
      mutations
      withErrors
      rateLimited
    }
    jobs {
      running
      queued
      delayed
      failedLastDay
      longestWaitSeconds
    }
    logger {
      level
      written
      dropped
      writeErrors
    }
  }
}
    `) as unknown as TypedDocumentString<StatusQuery, StatusQueryVariables>;
export const DartStatusDocument = new TypedDocumentString(`
    query DartStatus {
  dartStatus {
    callsToday
    callsLeft
    wantedFrom
    listedThrough
    wantedReports
    pendingReports
    unavailableReports
    daysLeft
    countedAt
  }
}
    `) as unknown as TypedDocumentString<DartStatusQuery, DartStatusQueryVariables>;
export const FilesImportDocument = new TypedDocumentString(`
    mutation FilesImport($files: [Upload!]!, $code: StockCode, $index: IndexCode, $date: Date, $basis: StatedBasis, $dateOrder: DateOrder, $decimal: DecimalMark, $replace: Boolean, $dryRun: Boolean) {
  pricesImport(
    files: $files
    code: $code
    index: $index
    date: $date
    basis: $basis
    dateOrder: $dateOrder
    decimal: $decimal
    replace: $replace
    dryRun: $dryRun
  ) {
    files {
      ...FileReport
    }
    coverage {
      ...Coverage
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}
fragment Coverage on StatementCoverage {
  year
  fiscalQuarter
  section
  listed
  covered
  missing {
    code
    name
  }
}
fragment FileReport on FileReport {
  path
  kind
  basis
  accepted
  rejected
  skipped
  duplicates
  stored
  error
  warnings
  rejections {
    line
    reason
  }
  skips {
    count
    reason
  }
}`) as unknown as TypedDocumentString<FilesImportMutation, FilesImportMutationVariables>;
export const StockFinancialsDocument = new TypedDocumentString(`
    query StockFinancials($code: StockCode!, $asOf: Date, $annualOnly: Boolean, $last: Int) {
  stock(code: $code) {
    financials(asOf: $asOf, annualOnly: $annualOnly, last: $last) {
      ...Financials
    }
  }
}
    fragment FlowFigures on FlowFigures {
  revenue
  grossProfit
  operatingProfit
  netProfit
  ownersProfit
  operatingCashFlow
  capitalSpending
  missing {
    figure
    reason
  }
}
fragment Financials on Financials {
  periodEnd
  fiscalQuarter
  basis
  currency
  knownOn
  estimated
  source
  receipt
  quarter {
    ...FlowFigures
  }
  yearToDate {
    ...FlowFigures
  }
  ttm {
    ...FlowFigures
  }
  balanceSheet {
    assets
    currentAssets
    cash
    liabilities
    currentLiabilities
    equity
    ownersEquity
    issuedCapital
    missing {
      figure
      reason
    }
  }
  dividends {
    perCommonShare
    perPreferredShare
    total
  }
}`) as unknown as TypedDocumentString<StockFinancialsQuery, StockFinancialsQueryVariables>;
export const HistoryLoadPlanDocument = new TypedDocumentString(`
    query HistoryLoadPlan($years: Int! = 10) {
  historyLoadPlan(years: $years) {
    ...HistoryLoadPlan
  }
}
    fragment HistoryLoadPlan on HistoryLoadPlan {
  source
  from
  to
  unit
  total
  done
  calls
  seconds
  quotaWaits
  quotaUsedUp
  includesDelisted
  statementDays
}`) as unknown as TypedDocumentString<HistoryLoadPlanQuery, HistoryLoadPlanQueryVariables>;
export const HistoryLoadDocument = new TypedDocumentString(`
    query HistoryLoad {
  historyLoad {
    run {
      id
      status
      message
      tasks {
        name
        status
      }
    }
    progress {
      ...HistoryLoadPlan
    }
  }
}
    fragment HistoryLoadPlan on HistoryLoadPlan {
  source
  from
  to
  unit
  total
  done
  calls
  seconds
  quotaWaits
  quotaUsedUp
  includesDelisted
  statementDays
}`) as unknown as TypedDocumentString<HistoryLoadQuery, HistoryLoadQueryVariables>;
export const HistoryLoadStartDocument = new TypedDocumentString(`
    mutation HistoryLoadStart($years: Int! = 10) {
  historyLoadStart(years: $years) {
    load {
      run {
        id
      }
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<HistoryLoadStartMutation, HistoryLoadStartMutationVariables>;
export const StudiesDocument = new TypedDocumentString(`
    query Studies($filter: StudyFilter, $first: Int, $after: String) {
  studies(filter: $filter, first: $first, after: $after) {
    totalCount
    nodes {
      ...Study
    }
    pageInfo {
      ...Page
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment Study on Study {
  uid
  date
  time
  description
  accessionNumber
  modalities
  seriesCount
  instanceCount
  bytes
  thumbnailUrl
  patient {
    name
    patientId
    birthDate
    sex
    sharesPatientId
  }
}`) as unknown as TypedDocumentString<StudiesQuery, StudiesQueryVariables>;
export const StudyDocument = new TypedDocumentString(`
    query Study($uid: String!) {
  study(uid: $uid) {
    ...Study
    series {
      ...Series
    }
  }
}
    fragment Study on Study {
  uid
  date
  time
  description
  accessionNumber
  modalities
  seriesCount
  instanceCount
  bytes
  thumbnailUrl
  patient {
    name
    patientId
    birthDate
    sex
    sharesPatientId
  }
}
fragment Series on Series {
  uid
  number
  modality
  description
  instanceCount
  thumbnailUrl
}`) as unknown as TypedDocumentString<StudyQuery, StudyQueryVariables>;
export const SeriesInstancesDocument = new TypedDocumentString(`
    query SeriesInstances($uid: String!) {
  series(uid: $uid) {
    instances {
      ...Instance
    }
  }
}
    fragment Instance on Instance {
  uid
  number
  position
  frameCount
  rows
  columns
  url
  downloadUrl
}`) as unknown as TypedDocumentString<SeriesInstancesQuery, SeriesInstancesQueryVariables>;
export const InstanceDisplayDocument = new TypedDocumentString(`
    query InstanceDisplay($uid: String!) {
  instance(uid: $uid) {
    defaultWindow {
      center
      width
    }
    pixelSpacing: attribute(key: "PixelSpacing") {
      numbers
    }
    pixelAspectRatio: attribute(key: "PixelAspectRatio") {
      numbers
    }
  }
}
    `) as unknown as TypedDocumentString<InstanceDisplayQuery, InstanceDisplayQueryVariables>;
export const InstanceAttributesDocument = new TypedDocumentString(`
    query InstanceAttributes($uid: String!) {
  instance(uid: $uid) {
    attributes {
      ...Attribute
      items {
        attributes {
          ...Attribute
          items {
            attributes {
              ...Attribute
              items {
                attributes {
                  ...Attribute
                  items {
                    attributes {
                      ...Attribute
                      items {
                        json
                      }
                    }
                  }
                }
              }
            }
          }
        }
      }
    }
  }
}
    fragment Attribute on DicomAttribute {
  tag
  keyword
  vr
  string
  base64
  bulkDataUrl
}`) as unknown as TypedDocumentString<InstanceAttributesQuery, InstanceAttributesQueryVariables>;
export const DicomStoreDocument = new TypedDocumentString(`
    mutation DicomStore($files: [Upload!]!, $replace: Boolean) {
  dicomStore(files: $files, replace: $replace) {
    files {
      name
      uid
      status
      reason
      warnings
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<DicomStoreMutation, DicomStoreMutationVariables>;
export const DemoStudyCreateDocument = new TypedDocumentString(`
    mutation DemoStudyCreate {
  demoStudyCreate {
    study {
      uid
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<DemoStudyCreateMutation, DemoStudyCreateMutationVariables>;
export const WatchInstancesDocument = new TypedDocumentString(`
    subscription WatchInstances {
  instanceArrived {
    uid
    seriesUid
    studyUid
    modality
    replaced
    at
  }
}
    `) as unknown as TypedDocumentString<WatchInstancesSubscription, WatchInstancesSubscriptionVariables>;
export const IndexDocument = new TypedDocumentString(`
    query Index($index: IndexCode!) {
  index(code: $index) {
    ...Index
  }
}
    fragment IndexQuote on IndexQuote {
  code
  level
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  timestamp
  source
  via
  stale
}
fragment Index on Index {
  code
  name
  simulated
  quote {
    ...IndexQuote
  }
}`) as unknown as TypedDocumentString<IndexQuery, IndexQueryVariables>;
export const IndicesDocument = new TypedDocumentString(`
    query Indices {
  indices {
    ...Index
  }
}
    fragment IndexQuote on IndexQuote {
  code
  level
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  timestamp
  source
  via
  stale
}
fragment Index on Index {
  code
  name
  simulated
  quote {
    ...IndexQuote
  }
}`) as unknown as TypedDocumentString<IndicesQuery, IndicesQueryVariables>;
export const IndexBarsDocument = new TypedDocumentString(`
    query IndexBars($index: IndexCode!, $from: Date, $to: Date, $first: Int, $after: String, $last: Int) {
  index(code: $index) {
    bars(from: $from, to: $to, first: $first, after: $after, last: $last) {
      nodes {
        date
        open
        high
        low
        close
        volume
        tradedValue
        source
        final
      }
      pageInfo {
        ...Page
      }
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}`) as unknown as TypedDocumentString<IndexBarsQuery, IndexBarsQueryVariables>;
export const WatchIndexQuotesDocument = new TypedDocumentString(`
    subscription WatchIndexQuotes($indices: [IndexCode!], $throttleMs: Int) {
  indexQuotes(codes: $indices, throttleMs: $throttleMs) {
    ...IndexQuote
  }
}
    fragment IndexQuote on IndexQuote {
  code
  level
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  timestamp
  source
  via
  stale
}`) as unknown as TypedDocumentString<WatchIndexQuotesSubscription, WatchIndexQuotesSubscriptionVariables>;
export const StockDocument = new TypedDocumentString(`
    query Stock($code: StockCode!) {
  stock(code: $code) {
    ...Stock
  }
}
    fragment StockName on Stock {
  code
  name
  simulated
}
fragment Stock on Stock {
  ...StockName
  market
  kind
  sector
  isin
  listedOn
  delistedOn
}`) as unknown as TypedDocumentString<StockQuery, StockQueryVariables>;
export const StocksDocument = new TypedDocumentString(`
    query Stocks($filter: StockFilter, $first: Int, $after: String) {
  stocks(filter: $filter, first: $first, after: $after) {
    nodes {
      ...Stock
    }
    pageInfo {
      ...Page
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment StockName on Stock {
  code
  name
  simulated
}
fragment Stock on Stock {
  ...StockName
  market
  kind
  sector
  isin
  listedOn
  delistedOn
}`) as unknown as TypedDocumentString<StocksQuery, StocksQueryVariables>;
export const QuoteDocument = new TypedDocumentString(`
    query Quote($code: StockCode!) {
  quote(code: $code) {
    ...Quote
  }
}
    fragment Quote on Quote {
  code
  price
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  session
  timestamp
  source
  via
  stale
}`) as unknown as TypedDocumentString<QuoteQuery, QuoteQueryVariables>;
export const QuotesDocument = new TypedDocumentString(`
    query Quotes($codes: [StockCode!]!) {
  quotes(codes: $codes) {
    ...Quote
  }
}
    fragment Quote on Quote {
  code
  price
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  session
  timestamp
  source
  via
  stale
}`) as unknown as TypedDocumentString<QuotesQuery, QuotesQueryVariables>;
export const ValuationDocument = new TypedDocumentString(`
    query Valuation($code: StockCode!) {
  quote(code: $code) {
    marketCap
    per
    pbr
    eps
    bps
    upperLimit
    lowerLimit
    halted
  }
}
    `) as unknown as TypedDocumentString<ValuationQuery, ValuationQueryVariables>;
export const OrderBookDocument = new TypedDocumentString(`
    query OrderBook($code: StockCode!) {
  orderBook(code: $code) {
    ...OrderBook
  }
}
    fragment OrderBook on OrderBook {
  code
  asks {
    price
    volume
    total
  }
  bids {
    price
    volume
    total
  }
  spread
  spreadPercent
  timestamp
  source
  via
  stale
}`) as unknown as TypedDocumentString<OrderBookQuery, OrderBookQueryVariables>;
export const BarsDocument = new TypedDocumentString(`
    query Bars($code: StockCode!, $from: Date, $to: Date, $interval: Interval = DAY, $adjusted: Boolean = true, $first: Int, $after: String) {
  stock(code: $code) {
    bars(
      from: $from
      to: $to
      interval: $interval
      adjusted: $adjusted
      first: $first
      after: $after
    ) {
      nodes {
        ...Bar
      }
      pageInfo {
        ...Page
      }
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment Bar on Bar {
  date
  open
  high
  low
  close
  volume
  tradedValue
  adjustmentFactor
  basis
  source
  final
}`) as unknown as TypedDocumentString<BarsQuery, BarsQueryVariables>;
export const ChartDocument = new TypedDocumentString(`
    query Chart($code: StockCode!, $interval: Interval = DAY, $adjusted: Boolean = true, $last: Int!) {
  stock(code: $code) {
    bars(interval: $interval, adjusted: $adjusted, last: $last) {
      nodes {
        ...Bar
        sma5: sma(period: 5)
        sma20: sma(period: 20)
        sma60: sma(period: 60)
        bollinger {
          upper
          lower
        }
        rsi
        macd {
          line
          signal
          histogram
        }
      }
      pageInfo {
        hasPreviousPage
      }
    }
  }
}
    fragment Bar on Bar {
  date
  open
  high
  low
  close
  volume
  tradedValue
  adjustmentFactor
  basis
  source
  final
}`) as unknown as TypedDocumentString<ChartQuery, ChartQueryVariables>;
export const MarketOverviewDocument = new TypedDocumentString(`
    query MarketOverview($asOf: Date, $market: Market, $minTradedValue: Float) {
  marketOverview(asOf: $asOf, market: $market, minTradedValue: $minTradedValue) {
    date
    breadth {
      advancing
      declining
      unchanged
      halted
    }
    gainers {
      ...Mover
    }
    losers {
      ...Mover
    }
    mostTraded {
      ...Mover
    }
    sectors {
      name
      changePercent
      weightedChangePercent
      marketCap
      advancing
      declining
    }
  }
}
    fragment StockName on Stock {
  code
  name
  simulated
}
fragment Mover on Mover {
  stock {
    ...StockName
  }
  close
  changePercent
}`) as unknown as TypedDocumentString<MarketOverviewQuery, MarketOverviewQueryVariables>;
export const MarketStatusDocument = new TypedDocumentString(`
    query MarketStatus {
  marketStatus {
    source
    trading
    polled
    streamPlaces
    streamPlacesUsed
  }
  marketDay {
    date
    open
    confirmed
  }
}
    `) as unknown as TypedDocumentString<MarketStatusQuery, MarketStatusQueryVariables>;
export const WatchQuotesDocument = new TypedDocumentString(`
    subscription WatchQuotes($codes: [StockCode!]!, $throttleMs: Int) {
  quotes(codes: $codes, throttleMs: $throttleMs) {
    ...Quote
  }
}
    fragment Quote on Quote {
  code
  price
  change
  changePercent
  open
  high
  low
  volume
  tradedValue
  tradingDay
  session
  timestamp
  source
  via
  stale
}`) as unknown as TypedDocumentString<WatchQuotesSubscription, WatchQuotesSubscriptionVariables>;
export const WatchTradesDocument = new TypedDocumentString(`
    subscription WatchTrades($codes: [StockCode!]!) {
  trades(codes: $codes) {
    ...Trade
  }
}
    fragment Trade on Trade {
  code
  price
  size
  side
  change
  changePercent
  volume
  missedVolume
  timestamp
  source
}`) as unknown as TypedDocumentString<WatchTradesSubscription, WatchTradesSubscriptionVariables>;
export const WatchOrderBookDocument = new TypedDocumentString(`
    subscription WatchOrderBook($code: StockCode!) {
  orderBook(code: $code) {
    ...OrderBook
  }
}
    fragment OrderBook on OrderBook {
  code
  asks {
    price
    volume
    total
  }
  bids {
    price
    volume
    total
  }
  spread
  spreadPercent
  timestamp
  source
  via
  stale
}`) as unknown as TypedDocumentString<WatchOrderBookSubscription, WatchOrderBookSubscriptionVariables>;
export const SourceStatusDocument = new TypedDocumentString(`
    query SourceStatus {
  status {
    feed {
      source
      socketHolder
    }
    kis {
      breaker
      callsPerSecond
      calls
      waiting
      throttled
      failed
    }
    freshness {
      latestDay
      tradingDaysBehind
      staleStocks
      lastTickAgeSeconds
    }
  }
}
    `) as unknown as TypedDocumentString<SourceStatusQuery, SourceStatusQueryVariables>;
export const CacheStatsDocument = new TypedDocumentString(`
    query CacheStats {
  cacheStats {
    name
    hitRate
    hits
    misses
    staleHits
  }
}
    `) as unknown as TypedDocumentString<CacheStatsQuery, CacheStatsQueryVariables>;
export const PipelinesDocument = new TypedDocumentString(`
    query Pipelines {
  pipelines {
    ...Pipeline
  }
}
    fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}
fragment Run on Run {
  ...RunSummary
  tasks {
    name
    status
    retryAt
    error {
      code
      message
    }
    attempts {
      startedAt
      finishedAt
      worker
      error {
        code
        message
      }
    }
  }
  triggered {
    ...RunSummary
  }
}
fragment Pipeline on Pipeline {
  name
  description
  subject
  after
  paused
  nextRunAt
  schedules {
    name
    cron
    nextAt
  }
  tasks {
    name
    description
    after
  }
  lastRun {
    ...Run
  }
}`) as unknown as TypedDocumentString<PipelinesQuery, PipelinesQueryVariables>;
export const RunDocument = new TypedDocumentString(`
    query Run($id: ID!) {
  run(id: $id) {
    ...Run
    definition {
      subject
      tasks {
        name
        description
        after
      }
    }
  }
}
    fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}
fragment Run on Run {
  ...RunSummary
  tasks {
    name
    status
    retryAt
    error {
      code
      message
    }
    attempts {
      startedAt
      finishedAt
      worker
      error {
        code
        message
      }
    }
  }
  triggered {
    ...RunSummary
  }
}`) as unknown as TypedDocumentString<RunQuery, RunQueryVariables>;
export const RunsDocument = new TypedDocumentString(`
    query Runs($pipeline: String, $status: RunStatus, $date: Date, $first: Int, $after: String) {
  runs(
    pipeline: $pipeline
    status: $status
    date: $date
    first: $first
    after: $after
  ) {
    nodes {
      ...RunSummary
    }
    pageInfo {
      ...Page
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}`) as unknown as TypedDocumentString<RunsQuery, RunsQueryVariables>;
export const RunLogsDocument = new TypedDocumentString(`
    query RunLogs($id: ID!, $task: String, $first: Int, $after: String) {
  run(id: $id) {
    logs(task: $task, first: $first, after: $after) {
      nodes {
        time
        level
        task
        message
      }
      pageInfo {
        ...Page
      }
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}`) as unknown as TypedDocumentString<RunLogsQuery, RunLogsQueryVariables>;
export const BackfillsDocument = new TypedDocumentString(`
    query Backfills($pipeline: String, $first: Int, $after: String) {
  backfills(pipeline: $pipeline, first: $first, after: $after) {
    nodes {
      ...Backfill
    }
    pageInfo {
      ...Page
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment Backfill on Backfill {
  id
  pipeline
  from
  to
  current
  doneDays
  totalDays
  status
}`) as unknown as TypedDocumentString<BackfillsQuery, BackfillsQueryVariables>;
export const CompletenessDocument = new TypedDocumentString(`
    query Completeness($from: Date, $to: Date, $first: Int, $after: String) {
  completeness(from: $from, to: $to, first: $first, after: $after) {
    nodes {
      date
      listed
      missing
      share
      passed
      checkedAt
    }
    pageInfo {
      ...Page
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}`) as unknown as TypedDocumentString<CompletenessQuery, CompletenessQueryVariables>;
export const RunStartDocument = new TypedDocumentString(`
    mutation RunStart($pipeline: String!, $date: Date) {
  runStart(pipeline: $pipeline, date: $date) {
    run {
      ...RunSummary
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}
fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}`) as unknown as TypedDocumentString<RunStartMutation, RunStartMutationVariables>;
export const RunCancelDocument = new TypedDocumentString(`
    mutation RunCancel($id: ID!) {
  runCancel(id: $id) {
    run {
      ...RunSummary
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}
fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}`) as unknown as TypedDocumentString<RunCancelMutation, RunCancelMutationVariables>;
export const RunRetryDocument = new TypedDocumentString(`
    mutation RunRetry($id: ID!) {
  runRetry(id: $id) {
    run {
      ...RunSummary
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}
fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}`) as unknown as TypedDocumentString<RunRetryMutation, RunRetryMutationVariables>;
export const BackfillStartDocument = new TypedDocumentString(`
    mutation BackfillStart($pipeline: String!, $from: Date!, $to: Date!) {
  backfillStart(pipeline: $pipeline, from: $from, to: $to) {
    backfill {
      ...Backfill
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}
fragment Backfill on Backfill {
  id
  pipeline
  from
  to
  current
  doneDays
  totalDays
  status
}`) as unknown as TypedDocumentString<BackfillStartMutation, BackfillStartMutationVariables>;
export const PipelinePauseDocument = new TypedDocumentString(`
    mutation PipelinePause($pipeline: String!) {
  pipelinePause(pipeline: $pipeline) {
    pipeline {
      name
      paused
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<PipelinePauseMutation, PipelinePauseMutationVariables>;
export const PipelineResumeDocument = new TypedDocumentString(`
    mutation PipelineResume($pipeline: String!) {
  pipelineResume(pipeline: $pipeline) {
    pipeline {
      name
      paused
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<PipelineResumeMutation, PipelineResumeMutationVariables>;
export const WatchRunDocument = new TypedDocumentString(`
    subscription WatchRun($id: ID!) {
  runProgress(id: $id) {
    ...Run
  }
}
    fragment RunSummary on Run {
  id
  pipeline
  date
  status
  trigger
  message
  startedAt
  finishedAt
}
fragment Run on Run {
  ...RunSummary
  tasks {
    name
    status
    retryAt
    error {
      code
      message
    }
    attempts {
      startedAt
      finishedAt
      worker
      error {
        code
        message
      }
    }
  }
  triggered {
    ...RunSummary
  }
}`) as unknown as TypedDocumentString<WatchRunSubscription, WatchRunSubscriptionVariables>;
export const SectorsDocument = new TypedDocumentString(`
    query Sectors {
  sectors {
    name
    stockCount
  }
}
    `) as unknown as TypedDocumentString<SectorsQuery, SectorsQueryVariables>;
export const LatestScreenDayDocument = new TypedDocumentString(`
    query LatestScreenDay {
  screen(first: 1) {
    asOf
  }
}
    `) as unknown as TypedDocumentString<LatestScreenDayQuery, LatestScreenDayQueryVariables>;
export const MarketDayDocument = new TypedDocumentString(`
    query MarketDay($date: Date) {
  marketDay(date: $date) {
    date
    open
    confirmed
  }
}
    `) as unknown as TypedDocumentString<MarketDayQuery, MarketDayQueryVariables>;
export const BacktestReportDocument = new TypedDocumentString(`
    query BacktestReport($input: BacktestInput!, $first: Int, $firstRebalances: Int) {
  backtest(input: $input) {
    from
    to
    capital
    finalValue
    returnPercent
    cagrPercent
    maxDrawdownPercent
    volatilityPercent
    sharpeRatio
    turnoverPercent
    costs {
      fees
      tax
      slippage
    }
    years {
      period
      returnPercent
    }
    months {
      period
      returnPercent
    }
    benchmark {
      finalValue
      returnPercent
      cagrPercent
      maxDrawdownPercent
      volatilityPercent
      sharpeRatio
      years {
        period
        returnPercent
      }
      months {
        period
        returnPercent
      }
    }
    equity {
      date
      value
      drawdownPercent
      benchmark
    }
    trades(first: $first) {
      totalCount
      nodes {
        ...BacktestTrade
      }
      pageInfo {
        ...Page
      }
    }
    unfilledOrders(first: $first) {
      totalCount
      nodes {
        ...BacktestUnfilledOrder
      }
      pageInfo {
        ...Page
      }
    }
    rebalances(first: $firstRebalances) {
      totalCount
      nodes {
        ...BacktestRebalance
      }
      pageInfo {
        ...Page
      }
    }
    warnings {
      code
      message
    }
  }
}
    fragment BacktestTrade on BacktestTrade {
  date
  code
  name
  side
  shares
  price
  fee
  tax
  reason
}
fragment BacktestUnfilledOrder on BacktestUnfilledOrder {
  date
  code
  name
  side
  shares
  reason
}
fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment BacktestRebalance on BacktestRebalance {
  date
  screenDate
  holdings {
    code
    name
    shares
    close
    value
  }
}`) as unknown as TypedDocumentString<BacktestReportQuery, BacktestReportQueryVariables>;
export const BacktestReportCsvDocument = new TypedDocumentString(`
    query BacktestReportCsv($input: BacktestInput!, $after: String) {
  backtest(input: $input) {
    trades(first: 1, after: $after) {
      totalCount
    }
    tradesCsv
  }
}
    `) as unknown as TypedDocumentString<BacktestReportCsvQuery, BacktestReportCsvQueryVariables>;
export const ScreenDocument = new TypedDocumentString(`
    query Screen($filter: ScreenFilter, $preset: ScreenPreset, $saved: String, $asOf: Date, $orderBy: ScreenOrder, $rankBy: [RankFactor!], $metrics: [Metric!]! = [CLOSE], $first: Int, $after: String) {
  screen(
    filter: $filter
    preset: $preset
    saved: $saved
    asOf: $asOf
    orderBy: $orderBy
    rankBy: $rankBy
    first: $first
    after: $after
  ) {
    asOf
    totalCount
    universeSize
    nodes {
      stock {
        ...StockName
      }
      market
      final
      halted
      suspect
      rank
      values(metrics: $metrics)
    }
    pageInfo {
      ...Page
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment StockName on Stock {
  code
  name
  simulated
}`) as unknown as TypedDocumentString<ScreenQuery, ScreenQueryVariables>;
export const ScreenCsvDocument = new TypedDocumentString(`
    query ScreenCsv($filter: ScreenFilter, $preset: ScreenPreset, $saved: String, $asOf: Date, $orderBy: ScreenOrder, $rankBy: [RankFactor!], $metrics: [Metric!]) {
  screen(
    filter: $filter
    preset: $preset
    saved: $saved
    asOf: $asOf
    orderBy: $orderBy
    rankBy: $rankBy
  ) {
    asOf
    csv(metrics: $metrics)
  }
}
    `) as unknown as TypedDocumentString<ScreenCsvQuery, ScreenCsvQueryVariables>;
export const ScreenChoicesDocument = new TypedDocumentString(`
    query ScreenChoices {
  metrics: __type(name: "Metric") {
    enumValues {
      name
      description
    }
  }
  presets: __type(name: "ScreenPreset") {
    enumValues {
      name
      description
    }
  }
}
    `) as unknown as TypedDocumentString<ScreenChoicesQuery, ScreenChoicesQueryVariables>;
export const ScreenMetricsDocument = new TypedDocumentString(`
    query ScreenMetrics {
  screenMetrics {
    metric
    group
    description
    financial
  }
}
    `) as unknown as TypedDocumentString<ScreenMetricsQuery, ScreenMetricsQueryVariables>;
export const StockRatiosDocument = new TypedDocumentString(`
    query StockRatios($code: StockCode!, $asOf: Date, $metrics: [Metric!]! = [PER, PBR, ROE]) {
  stock(code: $code) {
    ratios(asOf: $asOf) {
      asOf
      periodEnd
      estimated
      companyMarketCap
      values(metrics: $metrics)
    }
  }
}
    `) as unknown as TypedDocumentString<StockRatiosQuery, StockRatiosQueryVariables>;
export const SavedScreensDocument = new TypedDocumentString(`
    query SavedScreens {
  savedScreens {
    name
    filter
    orderBy
    rankBy
    savedAt
  }
}
    `) as unknown as TypedDocumentString<SavedScreensQuery, SavedScreensQueryVariables>;
export const ScreenSaveDocument = new TypedDocumentString(`
    mutation ScreenSave($name: String!, $filter: ScreenFilter!, $orderBy: ScreenOrder, $rankBy: [RankFactor!]) {
  screenSave(name: $name, filter: $filter, orderBy: $orderBy, rankBy: $rankBy) {
    screen {
      name
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<ScreenSaveMutation, ScreenSaveMutationVariables>;
export const ScreenDeleteDocument = new TypedDocumentString(`
    mutation ScreenDelete($name: String!) {
  screenDelete(name: $name) {
    deletedName
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<ScreenDeleteMutation, ScreenDeleteMutationVariables>;
export const AlertRulesDocument = new TypedDocumentString(`
    query AlertRules {
  alertRules {
    ...AlertRule
  }
}
    fragment StockName on Stock {
  code
  name
  simulated
}
fragment AlertRule on AlertRule {
  id
  kind
  stock {
    ...StockName
  }
  screen
  threshold
  note
  repeat
  lastFiredOn
  met
  createdAt
}`) as unknown as TypedDocumentString<AlertRulesQuery, AlertRulesQueryVariables>;
export const AlertEventsDocument = new TypedDocumentString(`
    query AlertEvents($ruleId: ID, $first: Int, $after: String) {
  alertEvents(ruleId: $ruleId, first: $first, after: $after) {
    nodes {
      ...AlertEvent
    }
    pageInfo {
      ...Page
    }
  }
}
    fragment Page on PageInfo {
  hasNextPage
  endCursor
}
fragment StockName on Stock {
  code
  name
  simulated
}
fragment AlertEvent on AlertEvent {
  id
  ruleId
  kind
  stock {
    ...StockName
  }
  message
  value
  date
  firedAt
}`) as unknown as TypedDocumentString<AlertEventsQuery, AlertEventsQueryVariables>;
export const AlertCreateDocument = new TypedDocumentString(`
    mutation AlertCreate($kind: AlertKind!, $code: StockCode, $threshold: Float, $screen: String, $note: String, $repeat: AlertRepeat) {
  alertCreate(
    kind: $kind
    code: $code
    threshold: $threshold
    screen: $screen
    note: $note
    repeat: $repeat
  ) {
    rule {
      ...AlertRule
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}
fragment StockName on Stock {
  code
  name
  simulated
}
fragment AlertRule on AlertRule {
  id
  kind
  stock {
    ...StockName
  }
  screen
  threshold
  note
  repeat
  lastFiredOn
  met
  createdAt
}`) as unknown as TypedDocumentString<AlertCreateMutation, AlertCreateMutationVariables>;
export const AlertDeleteDocument = new TypedDocumentString(`
    mutation AlertDelete($id: ID!) {
  alertDelete(id: $id) {
    deletedId
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}`) as unknown as TypedDocumentString<AlertDeleteMutation, AlertDeleteMutationVariables>;
export const WatchAlertsDocument = new TypedDocumentString(`
    subscription WatchAlerts {
  alerts {
    ...AlertEvent
  }
}
    fragment StockName on Stock {
  code
  name
  simulated
}
fragment AlertEvent on AlertEvent {
  id
  ruleId
  kind
  stock {
    ...StockName
  }
  message
  value
  date
  firedAt
}`) as unknown as TypedDocumentString<WatchAlertsSubscription, WatchAlertsSubscriptionVariables>;
export const PricesImportDocument = new TypedDocumentString(`
    mutation PricesImport($files: [Upload!]!, $code: StockCode, $index: IndexCode, $date: Date, $basis: StatedBasis, $dateOrder: DateOrder, $decimal: DecimalMark, $replace: Boolean, $dryRun: Boolean) {
  pricesImport(
    files: $files
    code: $code
    index: $index
    date: $date
    basis: $basis
    dateOrder: $dateOrder
    decimal: $decimal
    replace: $replace
    dryRun: $dryRun
  ) {
    files {
      ...FileReport
    }
    userErrors {
      ...Refusal
    }
  }
}
    fragment Refusal on UserError {
  code
  message
  field
}
fragment FileReport on FileReport {
  path
  kind
  basis
  accepted
  rejected
  skipped
  duplicates
  stored
  error
  warnings
  rejections {
    line
    reason
  }
  skips {
    count
    reason
  }
}`) as unknown as TypedDocumentString<PricesImportMutation, PricesImportMutationVariables>;
export const StockSearchDocument = new TypedDocumentString(`
    query StockSearch($text: String!, $first: Int = 10) {
  stockSearch(text: $text, first: $first) {
    ...Stock
    listed
  }
}
    fragment StockName on Stock {
  code
  name
  simulated
}
fragment Stock on Stock {
  ...StockName
  market
  kind
  sector
  isin
  listedOn
  delistedOn
}`) as unknown as TypedDocumentString<StockSearchQuery, StockSearchQueryVariables>;
export const StoredValuationDocument = new TypedDocumentString(`
    query StoredValuation($code: StockCode!, $to: Date) {
  stock(code: $code) {
    bars(to: $to, last: 1) {
      nodes {
        date
        close
        marketCap
        listedShares
        range52Weeks {
          high
          low
        }
      }
    }
  }
}
    `) as unknown as TypedDocumentString<StoredValuationQuery, StoredValuationQueryVariables>;
export const StockChartDocument = new TypedDocumentString(`
    query StockChart($code: StockCode!, $interval: Interval = DAY, $adjusted: Boolean = true, $last: Int!, $shortSma: Int! = 5, $middleSma: Int! = 20, $longSma: Int! = 60, $bollinger: Int! = 20, $rsi: Int! = 14, $macdFast: Int! = 12, $macdSlow: Int! = 26, $macdSignal: Int! = 9) {
  stock(code: $code) {
    bars(interval: $interval, adjusted: $adjusted, last: $last) {
      nodes {
        date
        firstDate
        open
        high
        low
        close
        volume
        source
        final
        shortSma: sma(period: $shortSma)
        middleSma: sma(period: $middleSma)
        longSma: sma(period: $longSma)
        bollinger(period: $bollinger) {
          upper
          lower
        }
        rsi(period: $rsi)
        macd(fast: $macdFast, slow: $macdSlow, signal: $macdSignal) {
          line
          signal
          histogram
        }
      }
      gaps {
        from
        to
        days
      }
      pageInfo {
        hasPreviousPage
      }
    }
  }
}
    `) as unknown as TypedDocumentString<StockChartQuery, StockChartQueryVariables>;
export const MinuteBarsDocument = new TypedDocumentString(`
    query MinuteBars($code: StockCode!, $date: Date) {
  stock(code: $code) {
    minuteBars(date: $date) {
      timestamp
      open
      high
      low
      close
      volume
    }
  }
}
    `) as unknown as TypedDocumentString<MinuteBarsQuery, MinuteBarsQueryVariables>;
export const LatestBarDocument = new TypedDocumentString(`
    query LatestBar($code: StockCode!) {
  stock(code: $code) {
    bars(last: 1) {
      nodes {
        date
        marketCap
        range52Weeks {
          high
          low
        }
      }
      gaps {
        to
      }
    }
  }
}
    `) as unknown as TypedDocumentString<LatestBarQuery, LatestBarQueryVariables>;
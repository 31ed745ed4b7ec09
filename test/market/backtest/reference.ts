// A second, plain backtest over the rows of the real files. It follows docs/backtests.md, and
// shares no code with the product. It knows only the rules of the 77 real days.

const tickOf = (price) =>
  [
    [2000, 1],
    [5000, 5],
    [20_000, 10],
    [50_000, 50],
    [200_000, 100],
    [500_000, 500],
    [Number.POSITIVE_INFINITY, 1000],
  ].find(([below]) => price < below)[1];
const downToTick = (price, tick) => Math.floor(price / tick) * tick;
const whole = (value) => Math.floor(value + 1e-7);

function limitsOf({ close, change, market }) {
  const base = close - change;
  const width = downToTick((base * (market === "KONEX" ? 15 : 30)) / 100, tickOf(base));
  return { upper: downToTick(base + width, tickOf(base + width)), lower: base - width };
}

function factorOf(before, { close, change, shares }) {
  if (before.shares > 1000 * shares) return Math.round(before.shares / shares);
  const base = close - change;
  const tick = tickOf(before.close);
  return base === Math.ceil(before.close / tick) * tick ? 1 : base / before.close;
}

/** For each day, oldest first, its rows by code. Each row gains its factor and its metrics. */
export function marketOf(rows) {
  const days = new Map();
  const latest = new Map();
  for (const row of rows) {
    const before = latest.get(row.code);
    const factor = before ? factorOf(before, row) : 1;
    const closes = [...(before?.closes.slice(-5) ?? []).map((close) => close * factor), row.close];
    // One reverse split left the exchange's base price unmoved.
    const base = factor > 1000 ? before.close * factor : row.close - row.change;
    const full = {
      code: row.code,
      name: row.name,
      market: row.market,
      open: row.open,
      high: row.high,
      low: row.low,
      close: row.close,
      change: row.change,
      volume: row.volume,
      shares: row.shares,
      factor,
      closes,
      MARKET_CAP: row.marketCap,
      TRADED_VALUE: row.value,
      CHANGE_PERCENT: ((row.close - base) * 100) / base,
      ROC_5: closes.length === 6 ? (row.close / closes[0] - 1) * 100 : undefined,
    };
    latest.set(row.code, full);
    days.set(row.date, (days.get(row.date) ?? new Map()).set(row.code, full));
  }
  for (const day of days.values()) {
    const placeOf = places(
      [...day.values()].map((row) => row.MARKET_CAP),
      "ASC",
    );
    for (const row of day.values()) {
      row.capPercentile = (100 * placeOf(row.MARKET_CAP)) / (day.size - 1);
    }
  }
  return days;
}

/** Returns a function that gives a value's place, from 0. Equal values share their average. */
function places(values, direction) {
  const sorted = values.toSorted((a, b) => (direction === "ASC" ? a - b : b - a));
  const last = new Map(sorted.map((value, index) => [value, index]));
  const first = new Map(sorted.map((value, index) => [value, index]).reverse());
  return (value) => (first.get(value) + last.get(value)) / 2;
}

function pick(rows, { matches = () => true, rankBy, hold }) {
  const ranked = rows.filter(
    (row) => matches(row) && rankBy.every(({ metric }) => row[metric] !== undefined),
  );
  const sums = new Map(ranked.map(({ code }) => [code, 0]));
  for (const { metric, direction, weight } of rankBy) {
    const placeOf = places(
      ranked.map((row) => row[metric]),
      direction,
    );
    for (const { code, [metric]: value } of ranked) {
      sums.set(code, sums.get(code) + weight * placeOf(value));
    }
  }
  return [...sums.keys()]
    .sort((a, b) => sums.get(a) - sums.get(b) || (a < b ? -1 : 1))
    .slice(0, hold);
}

/** Day 0 was a Thursday, so adding 3 makes weeks start on Monday. */
const weekOf = (date) => Math.floor((Date.parse(date) / 86_400_000 + 3) / 7);

export function referenceBacktest(market, strategy) {
  const { from, to, hold, rebalance, capital, feePercent, slippagePercent } = strategy;
  const dates = [...market.keys()];
  const result = { trades: [], unfilledOrders: [], equity: [], picks: [] };
  const shares = new Map();
  const toSell = new Map();
  const lastRows = new Map();
  let cash = capital;

  for (const date of dates.filter((date) => date >= from && date <= to)) {
    const dateBefore = dates[dates.indexOf(date) - 1];
    const today = market.get(date);
    for (const row of market.get(dateBefore).values()) lastRows.set(row.code, row);
    const held = (code) => shares.get(code) ?? 0;
    const heldCodes = () => [...shares.keys()].filter(held).sort();
    const lastClose = (code) => lastRows.get(code).close * (today.get(code)?.factor ?? 1);
    const open = (code) => today.get(code)?.open || lastClose(code);
    const priceOf = (side, code) =>
      open(code) + ((side === "BUY" ? 1 : -1) * open(code) * slippagePercent) / 100;

    const trade = (side, code, count, price, reason) => {
      const amount = count * price;
      const fee = whole((amount * feePercent) / 100);
      // A sale on 29 December 2025 settles on 2 January.
      const rate = lastRows.get(code).market === "KONEX" ? 10 : date >= "2025-12-29" ? 20 : 15;
      const tax = side === "SELL" ? Math.floor((amount * rate) / 10_000) : 0;
      cash += side === "SELL" ? amount - fee - tax : -(amount + fee);
      shares.set(code, held(code) + (side === "BUY" ? count : -count));
      result.trades.push({ date, code, side, shares: count, price, fee, tax, reason });
    };
    const obstacle = (side, row) => {
      if (!row) return "NO_PRICE";
      if (row.volume === 0) return "HALTED";
      if (row.open === 0) return "NO_PRICE";
      const { upper, lower } = limitsOf(row);
      if (row.high > upper || row.low < lower) return undefined;
      if (side === "BUY") return row.open === upper ? "UPPER_LIMIT" : undefined;
      return row.open === lower ? "LOWER_LIMIT" : undefined;
    };
    const costOf = (code) => priceOf("BUY", code) * (1 + feePercent / 100);
    /** Returns how many shares are left. */
    const order = (side, code, wanted) => {
      let reason = obstacle(side, today.get(code));
      let count = reason ? 0 : wanted;
      if (count > 0 && strategy.maxTradedValuePercent) {
        const won = (today.get(code).TRADED_VALUE * strategy.maxTradedValuePercent) / 100;
        const most = whole(won / open(code));
        if (most < count) [count, reason] = [most, "TRADED_VALUE_CAP"];
      }
      if (side === "BUY" && Math.floor(cash / costOf(code)) < count) {
        [count, reason] = [Math.floor(cash / costOf(code)), "NO_CASH"];
      }
      if (count > 0) trade(side, code, count, priceOf(side, code), "REBALANCE");
      if (reason) result.unfilledOrders.push({ date, code, side, shares: wanted - count, reason });
      return wanted - count;
    };
    const sell = (code, count) => toSell.set(code, count > 0 ? order("SELL", code, count) : 0);

    for (const code of heldCodes()) {
      const factor = today.get(code)?.factor ?? 1;
      const exact = held(code) / factor;
      shares.set(code, whole(exact));
      toSell.set(code, whole((toSell.get(code) ?? 0) / factor));
      cash += whole(Math.max(0, exact - held(code)) * lastClose(code));
    }
    for (const code of heldCodes()) {
      const hasBarsLeft = dates.some(
        (day) => day >= date && day <= to && market.get(day).has(code),
      );
      if (!hasBarsLeft) trade("SELL", code, held(code), lastClose(code), "DELISTED");
    }

    if (rebalance === "DAY" || date === from || weekOf(date) !== weekOf(dateBefore)) {
      const picks = pick([...market.get(dateBefore).values()], strategy);
      result.picks.push(picks);
      for (const code of heldCodes()) if (!picks.includes(code)) sell(code, held(code));
      const part = (cash + picks.reduce((sum, code) => sum + held(code) * open(code), 0)) / hold;
      for (const code of picks) sell(code, held(code) - whole(part / open(code)));
      for (const code of picks) {
        const wanted = Math.floor(part / costOf(code)) - held(code);
        if (wanted > 0) {
          order("BUY", code, wanted);
        } else if (held(code) === 0) {
          result.unfilledOrders.push({
            date,
            code,
            side: "BUY",
            shares: 1,
            reason: "PRICE_TOO_HIGH",
          });
        }
      }
    } else {
      for (const code of heldCodes()) sell(code, toSell.get(code));
    }

    const worth = (code) => held(code) * (today.get(code) ?? lastRows.get(code)).close;
    const value = heldCodes().reduce((sum, code) => sum + worth(code), cash);
    result.equity.push({ date, value, cash });
  }
  return result;
}

// The indicator fields of the GraphQL type `Bar`, such as `rsi`.
import { builder } from "../../graphql/builder.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Bar } from "../history/bar-reader.ts";
import { bollinger, ema, macd, sma } from "../indicators/averages.ts";
import type { Indicator } from "../indicators/indicator.ts";
import { cci, mfi, obv, roc } from "../indicators/momentum.ts";
import { stochastic, williamsR, yearRange } from "../indicators/ranges.ts";
import { adx, atr, rsi } from "../indicators/wilder.ts";
import { BarType } from "./refs.ts";

const MAX_PERIOD = 1000;

/**
 * `bars` calculates the indicator together with the bars, so this field only reads the values.
 */
function indicatorField<Args extends object, Value>(
  summary: string,
  indicator: (args: Args) => Indicator,
  toValue: (outputs: (number | null)[]) => Value,
) {
  return {
    nullable: true as const,
    description: `${summary} Null where history is short or the window is flat.`,
    extensions: { weight: 3, indicator },
    resolve: (bar: Bar, args: Args): Value | null => {
      const outputs = bar.details.valuesAt(bar, indicator(args));
      return outputs[0] === null ? null : toValue(outputs);
    },
  };
}

const oneOutput = <Args extends object>(summary: string, indicator: (args: Args) => Indicator) =>
  indicatorField(summary, indicator, (outputs) => outputs[0]);
const allOutputs = <Args extends object>(summary: string, indicator: (args: Args) => Indicator) =>
  indicatorField(summary, indicator, (outputs) => outputs);

function checkedPeriod(period: number): number {
  if (period >= 1 && period <= MAX_PERIOD) return period;
  throw new PublicError("BAD_USER_INPUT", `A period must be from 1 to ${MAX_PERIOD}.`);
}

/** A type whose fields are an indicator's outputs, in order. */
function outputsType(name: string, description: string, outputs: Readonly<Record<string, string>>) {
  return builder.objectRef<(number | null)[]>(name).implement({
    description,
    fields: (t) =>
      Object.fromEntries(
        Object.entries(outputs).map(([field, description], index) => [
          field,
          t.float({ nullable: true, description, resolve: (values) => values[index] }),
        ]),
      ),
  });
}

const MacdType = outputsType("Macd", "Moving average convergence and divergence, in won.", {
  line: "The fast EMA minus the slow EMA.",
  signal: "The EMA of the line.",
  histogram: "The line minus the signal.",
});
const BandsType = outputsType(
  "BollingerBands",
  "A moving average of the close with bands around it, in won.",
  {
    upper: "The moving average plus the deviations.",
    middle: "The moving average.",
    lower: "The moving average minus the deviations.",
  },
);
const StochasticType = outputsType(
  "Stochastic",
  "Where the close lies in its recent range, 0 to 100.",
  {
    k: "Slow %K.",
    d: "The moving average of slow %K. Null when a range behind it is flat.",
  },
);
const RangeType = outputsType("PriceRange", "The ends of a range of prices, in won.", {
  high: "The highest.",
  low: "The lowest.",
});

builder.objectFields(BarType, (t) => {
  const periodArg = (defaultValue: number, description = "How many bars.") =>
    t.arg.int({ required: true, defaultValue, description });
  const periodField = (
    summary: string,
    defaultPeriod: number,
    make: (period: number) => Indicator,
  ) =>
    t.float({
      args: { period: periodArg(defaultPeriod) },
      ...oneOutput(summary, (args: { period: number }) => make(checkedPeriod(args.period))),
    });
  return {
    sma: periodField("The simple moving average of the close.", 20, sma),
    ema: periodField("The exponential moving average of the close.", 20, ema),
    volumeSma: periodField("The moving average of the volume.", 20, (bars) => sma(bars, "volume")),
    tradedValueSma: periodField("The moving average of the traded value.", 20, (bars) =>
      sma(bars, "tradedValue"),
    ),
    rsi: periodField("Wilder's relative strength index, 0 to 100.", 14, rsi),
    atr: periodField("The average true range.", 14, atr),
    adx: periodField("The average directional index, 0 to 100.", 14, adx),
    cci: periodField("The commodity channel index.", 20, cci),
    mfi: periodField("The money flow index, 0 to 100.", 14, mfi),
    williamsR: periodField("Williams %R, -100 to 0.", 14, williamsR),
    roc: periodField("The close's change, in percent.", 20, roc),
    obv: t.float(oneOutput("On-balance volume since the first stored bar.", obv)),
    range52Weeks: t.field({
      type: RangeType,
      ...allOutputs("The high and low of the 52 weeks that end with this bar.", yearRange),
    }),
    macd: t.field({
      type: MacdType,
      args: {
        fast: periodArg(12, "The period of the fast EMA."),
        slow: periodArg(26, "The period of the slow EMA."),
        signal: periodArg(9, "The period of the signal line."),
      },
      ...allOutputs(
        "MACD.",
        ({ fast, slow, signal }: Record<"fast" | "slow" | "signal", number>) => {
          if (fast >= slow) throw new PublicError("BAD_USER_INPUT", "`fast` must be below `slow`.");
          return macd(checkedPeriod(fast), checkedPeriod(slow), checkedPeriod(signal));
        },
      ),
    }),
    bollinger: t.field({
      type: BandsType,
      args: {
        period: periodArg(20),
        deviations: t.arg.float({
          required: true,
          defaultValue: 2,
          description: "How many standard deviations.",
        }),
      },
      ...allOutputs("Bollinger bands.", (args: Record<"period" | "deviations", number>) =>
        bollinger(checkedPeriod(args.period), Math.abs(args.deviations)),
      ),
    }),
    stochastic: t.field({
      type: StochasticType,
      args: {
        period: periodArg(14),
        k: periodArg(3, "Bars that smooth %K."),
        d: periodArg(3, "Bars that smooth %D."),
      },
      ...allOutputs(
        "The slow stochastic oscillator.",
        (args: Record<"period" | "k" | "d", number>) =>
          stochastic(checkedPeriod(args.period), checkedPeriod(args.k), checkedPeriod(args.d)),
      ),
    }),
  };
});

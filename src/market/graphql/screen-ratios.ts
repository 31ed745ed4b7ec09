// The `Stock.ratios` field: financial ratios such as PER and ROE.
import { builder } from "../../graphql/builder.ts";
import { batchedBy } from "../../graphql/context.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { type Day, dayOf } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { formulaOf } from "../screen/ratios/formulas.ts";
import type { StockRatios } from "../screen/stock-ratios.ts";
import { StockType } from "./refs.ts";
import { checkedMetrics, MetricEnum } from "./screen-inputs.ts";

const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);

function valueOfMetric(ratios: StockRatios, metric: string): number | null {
  const formula = formulaOf(metric);
  if (!formula) throw new PublicError("BAD_USER_INPUT", `${metric} is not a financial metric.`);
  return orNull(ratios.value(formula));
}

const RatiosType = builder.objectRef<StockRatios>("StockRatios").implement({
  description: "A stock's financial metrics on one day, as a screen of that day sees them.",
  fields: (t) => ({
    asOf: t.expose("date", { type: "Date", description: "The trading day." }),
    periodEnd: t.field({
      type: "Date",
      description: "The end of the latest period that was public on that day.",
      resolve: ({ periodEnd }) => dayOf(periodEnd),
    }),
    estimated: t.exposeBoolean("estimated", {
      description: "Whether the figures count from an estimated filing date.",
    }),
    companyMarketCap: t.float({
      nullable: true,
      description:
        "The market cap of all share classes, in won. Null if a listed class has none that day; " +
        "then there are no price ratios.",
      resolve: ({ cap }) => orNull(cap),
    }),
    value: t.float({
      nullable: true,
      description: "One financial metric, such as `PER`. Null where it has no value.",
      args: { metric: t.arg({ type: MetricEnum, required: true, description: "Which." }) },
      resolve: (ratios, { metric }) => valueOfMetric(ratios, metric),
    }),
    values: t.field({
      type: ["Float"],
      nullable: { list: false, items: true },
      description: "Several financial metrics, in the order given.",
      args: { metrics: t.arg({ type: [MetricEnum], required: true, description: "Which." }) },
      extensions: { weight: 20 },
      resolve: (ratios, { metrics }) =>
        checkedMetrics(metrics).map((metric) => valueOfMetric(ratios, metric)),
    }),
  }),
});

const STOCKS_PER_BATCH = 1000;

const loadRatios = batchedBy<{ asOf: Day | undefined }, string, StockRatios | undefined>(
  ({ market }, { asOf }, codes) => market.screener.ratios(codes, asOf),
  () => STOCKS_PER_BATCH,
);

builder.objectField(StockType, "ratios", (t) =>
  t.field({
    type: RatiosType,
    nullable: true,
    description:
      "PER, ROE and the other financial metrics. Null if no statement counts on the day: none " +
      "is stored, or the company has stopped filing.",
    args: {
      asOf: t.arg({
        type: "Date",
        description:
          "The day; a closed day means the trading day before it. By default, the latest of the " +
          "stock's last five stored days on which the whole company has a market cap.",
      }),
    },
    extensions: { weight: HEAVY_WEIGHT },
    resolve: ({ code }, { asOf }, context) =>
      loadRatios(context, { asOf: asOf ?? undefined }, code),
  }),
);

import type { ReactNode } from "react";
import { type Metric, StockRatiosDocument, type StockRatiosQuery } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { EmptyState, LabeledValues, Note, Panel } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { SimulatedBadge } from "../market/common.tsx";
import { labelOf } from "../screener/labels.ts";
import { MetricValue } from "../screener/metric-value.tsx";
import { EstimatedBadge } from "./estimated-badge.tsx";
import { periodName } from "./figures.ts";
import { t } from "./texts.ts";

const RATIOS: Metric[] = [
  "PER",
  "PBR",
  "PSR",
  "PCR",
  "DIVIDEND_YIELD",
  "EARNINGS_YIELD",
  "ROE",
  "ROA",
  "GROSS_PROFIT_TO_ASSETS",
  "OPERATING_MARGIN",
  "NET_MARGIN",
  "DEBT_RATIO",
  "CURRENT_RATIO",
  "F_SCORE",
  "REVENUE_GROWTH_YOY",
  "OPERATING_PROFIT_GROWTH_YOY",
  "NET_PROFIT_GROWTH_YOY",
];

type Ratios = NonNullable<NonNullable<StockRatiosQuery["stock"]>["ratios"]>;

interface Props {
  readonly code: string;
  readonly asOf: string | undefined;
  /** The currency of the company's latest report. */
  readonly currency: string;
  readonly isSimulated: boolean;
}

/** PER, ROE and the other ratios, with the values that the screener uses for that day. */
export function RatiosPanel({ code, asOf, currency, isSimulated }: Props): ReactNode {
  const found = useApiQuery(StockRatiosDocument, { code, asOf, metrics: RATIOS });
  const ratios = found.data?.stock?.ratios;
  return (
    <Panel
      title={t("ratios")}
      headerRight={
        ratios && (
          <>
            <Note>
              {t("ratiosOn", { date: ratios.asOf, period: periodName(ratios.periodEnd) })}
            </Note>
            {ratios.estimated && <EstimatedBadge />}
            {isSimulated && <SimulatedBadge />}
          </>
        )
      }
    >
      <QueryResult query={found}>
        {() =>
          ratios ? (
            <Values ratios={ratios} currency={currency} />
          ) : (
            <EmptyState>{t("noRatios")}</EmptyState>
          )
        }
      </QueryResult>
    </Panel>
  );
}

function Values({
  ratios: { values, companyMarketCap },
  currency,
}: {
  readonly ratios: Ratios;
  readonly currency: string;
}): ReactNode {
  const facts = RATIOS.map((metric, index) => [
    labelOf(metric),
    <MetricValue key={metric} metric={metric} value={values[index]} />,
  ]);
  return (
    <div className="stack ratios">
      <LabeledValues values={Object.fromEntries(facts)} />
      {currency !== "KRW" && <Note>{t("otherCurrency", { currency })}</Note>}
      {currency === "KRW" && companyMarketCap === null && <Note>{t("noMarketCap")}</Note>}
      {values.includes(null) && <Note>{t("absentRatio")}</Note>}
    </div>
  );
}

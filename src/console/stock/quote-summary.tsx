import { Group, Paper, Text } from "@mantine/core";
import type { ReactNode } from "react";
import {
  LatestBarDocument,
  type QuoteFragment,
  type StockFragment,
  ValuationDocument,
} from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import type { Latest } from "../api/streams.ts";
import { Failure, Warnings } from "../components/answer.tsx";
import { Mark } from "../components/mark.tsx";
import { Facts, Note } from "../components/panel.tsx";
import { ABSENT, decimal, number, seoulDateTime, signed, signedPercent } from "../format.ts";
import { Amount, directionOf, Freshness, marketName } from "../market/marks.tsx";
import { explain } from "../messages/explain.ts";
import { t } from "./texts.ts";
import { useYearRange } from "./year-range.ts";

interface Props {
  readonly stock: StockFragment;
  readonly live: Latest<QuoteFragment>;
}

/** The top of a stock's page: its price, the day's figures and its valuation. */
export function QuoteSummary({
  stock: { code, market, sector, delistedOn },
  live: { data: quote, warnings = [], problem },
}: Props): ReactNode {
  const valuation = useData(ValuationDocument, { code }, { refreshMs: 15_000 });
  const details = valuation.error ? undefined : valuation.data?.quote;
  const stored = useData(LatestBarDocument, { code }, { refreshMs: 30_000 });
  const bar = stored.data?.stock?.bars.nodes[0];
  const { range, error: rangeError } = useYearRange(code, stored);
  const barDay = bar && quote && bar.date !== quote.tradingDay && (
    <span className="detail">{t("asOf", { date: bar.date })}</span>
  );
  const rangeWarnings = range?.warnings ?? [];
  const rangeEnd = (price: number | null | undefined): ReactNode => (
    <>
      {number(price)}{" "}
      {rangeWarnings.length > 0 && (
        <Mark why={rangeWarnings.map((warning) => explain(warning).text).join(" ")}>
          {t("caution")}
        </Mark>
      )}
      {range?.since && <span className="detail">{t("onlySince", { date: range.since })}</span>}
      {range && barDay}
    </>
  );
  // These differ from the ratios further down the page, so they say what they are based on.
  const annualRatio = (value: number | null | undefined): ReactNode => (
    <>
      {decimal(value)} <span className="detail">{t("byAnnualReport")}</span>
    </>
  );
  const hasAnnualRatios = details?.eps != null || details?.bps != null;
  return (
    <Paper component="section" aria-label={t("quote")} withBorder radius="md" className="panel">
      <div>
        <Group gap="0 12px" mb={4} align="baseline" className={directionOf(quote?.change)}>
          <Text
            component="output"
            aria-label={t("currentPrice")}
            aria-live="off"
            fz={32}
            fw={700}
            lh={1.2}
          >
            {number(quote?.price)}
          </Text>
          {quote && (
            <Text fw={600}>
              {t("changeOnDay", {
                change: signed(quote.change),
                percent: signedPercent(quote.changePercent),
              })}
            </Text>
          )}
          {quote && <Freshness of={quote} problem={problem} />}
          {details?.halted && <Mark why={t("haltedWhy")}>{t("halted")}</Mark>}
          {delistedOn && (
            <Mark why={t("delistedWhy")}>
              {t("delisted")} {delistedOn}
            </Mark>
          )}
        </Group>
        <Group gap="0 12px">
          <Note>
            {[code, market && marketName(market), sector, t("inWon")].filter(Boolean).join(" · ")}
          </Note>
          <Note>{quote && seoulDateTime(quote.timestamp)}</Note>
        </Group>
      </div>
      <Failure error={quote ? (valuation.error ?? stored.error ?? rangeError) : problem} />
      <Warnings of={[...warnings, ...valuation.warnings]} />
      <Facts
        of={{
          [t("open")]: number(quote?.open),
          [t("high")]: number(quote?.high),
          [t("low")]: number(quote?.low),
          [t("volume")]: number(quote?.volume),
          [t("tradedValue")]: <Amount of={quote?.tradedValue} />,
          [t("marketCap")]: details?.marketCap ? (
            <Amount of={details.marketCap} />
          ) : bar?.marketCap ? (
            <>
              <Amount of={bar.marketCap} />
              {barDay}
            </>
          ) : (
            ABSENT
          ),
          [t("high52")]: rangeEnd(range?.high),
          [t("low52")]: rangeEnd(range?.low),
          ...(hasAnnualRatios && { PER: annualRatio(details.per), PBR: annualRatio(details.pbr) }),
        }}
      />
    </Paper>
  );
}

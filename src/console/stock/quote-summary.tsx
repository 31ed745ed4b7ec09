import { Group, Paper, Text } from "@mantine/core";
import type { ReactNode } from "react";
import {
  LatestBarDocument,
  type QuoteFragment,
  type StockFragment,
  ValuationDocument,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import type { StreamState } from "../api/streams.ts";
import { LabeledValues, Note } from "../components/panel.tsx";
import { ErrorAlert, Warnings } from "../components/query-result.tsx";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import {
  formatDecimal,
  formatNumber,
  formatSigned,
  formatSignedPercent,
  NO_VALUE,
  seoulDateTime,
} from "../format.ts";
import { Amount, changeColorClass, FreshnessBadges, marketName } from "../market/common.tsx";
import { translateMessage } from "../messages/translate-message.ts";
import { t } from "./texts.ts";
import { useYearRange } from "./year-range.ts";

interface Props {
  readonly stock: StockFragment;
  readonly live: StreamState<QuoteFragment>;
}

/** The top of a stock's page: its price, the day's figures and its valuation. */
export function QuoteSummary({
  stock: { code, market, sector, delistedOn },
  live: { data: quote, warnings = [], problem },
}: Props): ReactNode {
  const valuation = useApiQuery(ValuationDocument, { code }, { refreshMs: 15_000 });
  const details = valuation.error ? undefined : valuation.data?.quote;
  const stored = useApiQuery(LatestBarDocument, { code }, { refreshMs: 30_000 });
  const bar = stored.data?.stock?.bars.nodes[0];
  const { range, error: rangeError } = useYearRange(code, stored);
  const barDateNote = bar && quote && bar.date !== quote.tradingDay && (
    <span className="detail">{t("asOf", { date: bar.date })}</span>
  );
  const rangeWarnings = range?.warnings ?? [];
  const yearRangePrice = (price: number | null | undefined): ReactNode => (
    <>
      {formatNumber(price)}{" "}
      {rangeWarnings.length > 0 && (
        <TooltipBadge
          tooltip={rangeWarnings.map((warning) => translateMessage(warning).text).join(" ")}
        >
          {t("caution")}
        </TooltipBadge>
      )}
      {range?.since && <span className="detail">{t("onlySince", { date: range.since })}</span>}
      {range && barDateNote}
    </>
  );
  // These differ from the ratios further down the page, so they say what they are based on.
  const annualRatio = (value: number | null | undefined): ReactNode => (
    <>
      {formatDecimal(value)} <span className="detail">{t("byAnnualReport")}</span>
    </>
  );
  const hasAnnualRatios = details?.eps != null || details?.bps != null;
  return (
    <Paper component="section" aria-label={t("quote")} withBorder radius="md" className="panel">
      <div>
        <Group gap="0 12px" mb={4} align="baseline" className={changeColorClass(quote?.change)}>
          <Text
            component="output"
            aria-label={t("currentPrice")}
            aria-live="off"
            fz={32}
            fw={700}
            lh={1.2}
          >
            {formatNumber(quote?.price)}
          </Text>
          {quote && (
            <Text fw={600}>
              {t("changeOnDay", {
                change: formatSigned(quote.change),
                percent: formatSignedPercent(quote.changePercent),
              })}
            </Text>
          )}
          {quote && <FreshnessBadges of={quote} problem={problem} />}
          {details?.halted && (
            <TooltipBadge tooltip={t("haltedTooltip")}>{t("halted")}</TooltipBadge>
          )}
          {delistedOn && (
            <TooltipBadge tooltip={t("delistedTooltip")}>
              {t("delisted")} {delistedOn}
            </TooltipBadge>
          )}
        </Group>
        <Group gap="0 12px">
          <Note>
            {[code, market && marketName(market), sector, t("inWon")].filter(Boolean).join(" · ")}
          </Note>
          <Note>{quote && seoulDateTime(quote.timestamp)}</Note>
        </Group>
      </div>
      <ErrorAlert error={quote ? (valuation.error ?? stored.error ?? rangeError) : problem} />
      <Warnings of={[...warnings, ...valuation.warnings]} />
      <LabeledValues
        values={{
          [t("open")]: formatNumber(quote?.open),
          [t("high")]: formatNumber(quote?.high),
          [t("low")]: formatNumber(quote?.low),
          [t("volume")]: formatNumber(quote?.volume),
          [t("tradedValue")]: <Amount of={quote?.tradedValue} />,
          [t("marketCap")]: details?.marketCap ? (
            <Amount of={details.marketCap} />
          ) : bar?.marketCap ? (
            <>
              <Amount of={bar.marketCap} />
              {barDateNote}
            </>
          ) : (
            NO_VALUE
          ),
          [t("high52")]: yearRangePrice(range?.high),
          [t("low52")]: yearRangePrice(range?.low),
          ...(hasAnnualRatios && { PER: annualRatio(details.per), PBR: annualRatio(details.pbr) }),
        }}
      />
    </Paper>
  );
}

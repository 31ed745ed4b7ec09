import { Progress } from "@mantine/core";
import { useDebouncedValue, useLocalStorage } from "@mantine/hooks";
import type { ReactNode } from "react";
import {
  type Market,
  MarketOverviewDocument,
  type MarketOverviewQuery,
  type MoverFragment,
  ScreenDocument,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { AmountInput } from "../components/amount-input.tsx";
import { DataTable } from "../components/data-table.tsx";
import { EmptyState, LabeledValues, Panel } from "../components/panel.tsx";
import { QueryResult, WarningAlert } from "../components/query-result.tsx";
import { SegmentedChoice } from "../components/segmented-choice.tsx";
import { formatAmount, formatNumber } from "../format.ts";
import { parseAmount } from "../parse-amount.ts";
import {
  MARKETS,
  marketName,
  Percent,
  ProvisionalBadge,
  SimulatedBadge,
  StockLink,
} from "./common.tsx";
import { Sectors } from "./sectors.tsx";
import { t } from "./texts.ts";

type DayOverview = NonNullable<MarketOverviewQuery["marketOverview"]>;

export const OVERVIEW_REFRESH = { refreshMs: 60_000 };
/** In won. It excludes stocks whose price a few small trades can move. */
const DEFAULT_MIN_TRADED_VALUE = 1_000_000_000;
const DEBOUNCE_MS = 300;

export const isSimulated = ({ gainers, losers, mostTraded }: DayOverview): boolean =>
  [...gainers, ...losers, ...mostTraded].some(({ stock }) => stock.simulated);

/**
 * The latest stored day's breadth (how many stocks rose and fell), top movers and sectors, for the
 * chosen market.
 */
export function Overview(): ReactNode {
  // `floor` is the stored name of the minimum traded value, as the user typed it.
  const [choice, choose] = useLocalStorage<{ market?: Market; floor?: string }>({
    key: "tickscan.overview",
    defaultValue: {},
    getInitialValueInEffect: false,
  });
  const { market, floor = formatAmount(DEFAULT_MIN_TRADED_VALUE) } = choice;
  const [debouncedText] = useDebouncedValue(floor.trim(), DEBOUNCE_MS);
  const minTradedValue = debouncedText === "" ? 0 : parseAmount(debouncedText);
  const isValid = minTradedValue !== undefined && minTradedValue >= 0;
  const overview = useApiQuery(
    MarketOverviewDocument,
    { market, minTradedValue: minTradedValue || undefined },
    { ...OVERVIEW_REFRESH, enabled: isValid },
  );
  return (
    <>
      <div className="fields overview-choices">
        <SegmentedChoice
          label={t("title")}
          values={["all", ...MARKETS]}
          labelOf={(value) => (value === "all" ? t("allMarkets") : marketName(value))}
          value={market ?? "all"}
          onChange={(value) => choose({ ...choice, market: value === "all" ? undefined : value })}
        />
        <AmountInput
          size="xs"
          w={150}
          label={t("minTradedValue")}
          value={floor}
          onChange={(text) => choose({ ...choice, floor: text })}
        />
      </div>
      {isValid ? (
        <QueryResult query={overview}>
          {({ marketOverview: day }) =>
            day ? (
              <Panels day={day} hasMinimum={minTradedValue > 0} />
            ) : (
              <EmptyState>{t("emptyMarket")}</EmptyState>
            )
          }
        </QueryResult>
      ) : (
        <WarningAlert>{t("badMinTradedValue")}</WarningAlert>
      )}
    </>
  );
}

function Panels({
  day,
  hasMinimum,
}: {
  readonly day: DayOverview;
  readonly hasMinimum: boolean;
}): ReactNode {
  const { advancing, declining, unchanged, halted } = day.breadth;
  const percentOf = (stocks: number): number =>
    (100 * stocks) / (advancing + declining + unchanged || 1);
  // The overview does not say whether its bars are final, and its lists may be empty. So the most
  // traded stocks are checked instead.
  const mostTradedRows =
    useApiQuery(
      ScreenDocument,
      { asOf: day.date, orderBy: { metric: "TRADED_VALUE" }, first: 10 },
      OVERVIEW_REFRESH,
    ).data?.screen.nodes ?? [];
  const badges = (
    <>
      {(isSimulated(day) || mostTradedRows.some(({ stock }) => stock.simulated)) && (
        <SimulatedBadge />
      )}
      {mostTradedRows.some(({ final }) => !final) && <ProvisionalBadge />}
    </>
  );
  const stockTable = (title: string, rows: MoverFragment[]): ReactNode => (
    <Panel title={title} headerRight={badges}>
      <DataTable
        rows={rows}
        empty={hasMinimum ? t("noneAboveMinimum") : t("noneThatDay")}
        columns={[
          { title: t("stock"), kind: "prose", cell: ({ stock }) => <StockLink stock={stock} /> },
          { title: t("close"), kind: "numeric", cell: ({ close }) => formatNumber(close) },
          {
            title: t("change"),
            kind: "numeric",
            cell: ({ changePercent }) => <Percent of={changePercent} />,
          },
        ]}
      />
    </Panel>
  );
  return (
    <>
      <Panel title={t("marketOn", { date: day.date })} headerRight={badges}>
        <Progress.Root size="lg" aria-hidden>
          <Progress.Section value={percentOf(advancing)} color="var(--rise)" />
          <Progress.Section value={percentOf(unchanged)} color="gray.5" />
          <Progress.Section value={percentOf(declining)} color="var(--fall)" />
        </Progress.Root>
        <LabeledValues
          values={{
            [t("rose")]: <span className="rise">{formatNumber(advancing)}</span>,
            [t("unchanged")]: formatNumber(unchanged),
            [t("fell")]: <span className="fall">{formatNumber(declining)}</span>,
            [t("noTrade")]: formatNumber(halted),
          }}
        />
      </Panel>
      <div className="columns">
        {stockTable(t("gainers"), day.gainers)}
        {stockTable(t("losers"), day.losers)}
        {stockTable(t("mostTraded"), day.mostTraded)}
      </div>
      <Sectors sectors={day.sectors} badges={badges} />
    </>
  );
}

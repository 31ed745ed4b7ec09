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
import { useData } from "../api/requests.ts";
import { AmountInput } from "../components/amount-input.tsx";
import { Answer, Caution } from "../components/answer.tsx";
import { DataTable } from "../components/data-table.tsx";
import { Empty, Facts, Panel } from "../components/panel.tsx";
import { Segments } from "../components/segments.tsx";
import { amount, number } from "../format.ts";
import { parseAmount } from "../parse-amount.ts";
import { MARKETS, marketName, Percent, Provisional, Simulated, StockLink } from "./marks.tsx";
import { Sectors } from "./sectors.tsx";
import { t } from "./texts.ts";

type Day = NonNullable<MarketOverviewQuery["marketOverview"]>;

export const OVERVIEW_REFRESH = { refreshMs: 60_000 };
/** In won. It keeps out stocks whose price a few small trades can move. */
const DEFAULT_FLOOR = 1_000_000_000;
const DEBOUNCE_MS = 300;

export const isSimulated = ({ gainers, losers, mostTraded }: Day): boolean =>
  [...gainers, ...losers, ...mostTraded].some(({ stock }) => stock.simulated);

/**
 * The latest stored day's breadth (how many stocks rose and fell), top movers and sectors, for the
 * chosen market.
 */
export function Overview(): ReactNode {
  const [choice, choose] = useLocalStorage<{ market?: Market; floor?: string }>({
    key: "tickscan.overview",
    defaultValue: {},
    getInitialValueInEffect: false,
  });
  const { market, floor = amount(DEFAULT_FLOOR) } = choice;
  const [typedFloor] = useDebouncedValue(floor.trim(), DEBOUNCE_MS);
  const minTradedValue = typedFloor === "" ? 0 : parseAmount(typedFloor);
  const isReadable = minTradedValue !== undefined && minTradedValue >= 0;
  const overview = useData(
    MarketOverviewDocument,
    { market, minTradedValue: minTradedValue || undefined },
    { ...OVERVIEW_REFRESH, enabled: isReadable },
  );
  return (
    <>
      <div className="fields overview-choices">
        <Segments
          label={t("title")}
          values={["all", ...MARKETS]}
          labelOf={(value) => (value === "all" ? t("allMarkets") : marketName(value))}
          value={market ?? "all"}
          onChange={(value) => choose({ ...choice, market: value === "all" ? undefined : value })}
        />
        <AmountInput
          size="xs"
          w={150}
          label={t("floor")}
          value={floor}
          onChange={(text) => choose({ ...choice, floor: text })}
        />
      </div>
      {isReadable ? (
        <Answer of={overview}>
          {({ marketOverview: day }) =>
            day ? (
              <Panels day={day} hasFloor={minTradedValue > 0} />
            ) : (
              <Empty>{t("emptyMarket")}</Empty>
            )
          }
        </Answer>
      ) : (
        <Caution>{t("badFloor")}</Caution>
      )}
    </>
  );
}

function Panels({ day, hasFloor }: { readonly day: Day; readonly hasFloor: boolean }): ReactNode {
  const { advancing, declining, unchanged, halted } = day.breadth;
  const percentOf = (stocks: number): number =>
    (100 * stocks) / (advancing + declining + unchanged || 1);
  // The overview does not say whether its bars are final, and its lists may be empty. So the most
  // traded stocks are checked instead.
  const busiest =
    useData(
      ScreenDocument,
      { asOf: day.date, orderBy: { metric: "TRADED_VALUE" }, first: 10 },
      OVERVIEW_REFRESH,
    ).data?.screen.nodes ?? [];
  const marks = (
    <>
      {(isSimulated(day) || busiest.some(({ stock }) => stock.simulated)) && <Simulated />}
      {busiest.some(({ final }) => !final) && <Provisional />}
    </>
  );
  const movers = (title: string, rows: MoverFragment[]): ReactNode => (
    <Panel title={title} aside={marks}>
      <DataTable
        rows={rows}
        empty={hasFloor ? t("noneAboveFloor") : t("noneThatDay")}
        columns={[
          { title: t("stock"), kind: "prose", cell: ({ stock }) => <StockLink stock={stock} /> },
          { title: t("close"), kind: "numeric", cell: ({ close }) => number(close) },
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
      <Panel title={t("marketOn", { date: day.date })} aside={marks}>
        <Progress.Root size="lg" aria-hidden>
          <Progress.Section value={percentOf(advancing)} color="var(--rise)" />
          <Progress.Section value={percentOf(unchanged)} color="gray.5" />
          <Progress.Section value={percentOf(declining)} color="var(--fall)" />
        </Progress.Root>
        <Facts
          of={{
            [t("rose")]: <span className="rise">{number(advancing)}</span>,
            [t("unchanged")]: number(unchanged),
            [t("fell")]: <span className="fall">{number(declining)}</span>,
            [t("noTrade")]: number(halted),
          }}
        />
      </Panel>
      <div className="columns">
        {movers(t("gainers"), day.gainers)}
        {movers(t("losers"), day.losers)}
        {movers(t("mostTraded"), day.mostTraded)}
      </div>
      <Sectors sectors={day.sectors} marks={marks} />
    </>
  );
}

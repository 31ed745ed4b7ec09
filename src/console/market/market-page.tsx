import { Anchor, Progress } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import {
  MarketOverviewDocument,
  type MarketOverviewQuery,
  type MoverFragment,
  ScreenDocument,
} from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer } from "../components/answer.tsx";
import { DataTable } from "../components/data-table.tsx";
import { Empty, Facts, Page, Panel } from "../components/panel.tsx";
import { number } from "../format.ts";
import { Percent, Provisional, Simulated, StockLink } from "./marks.tsx";
import { StockSearch } from "./stock-search.tsx";
import { Watchlist } from "./watchlist.tsx";

const SECTORS_PER_SIDE = 8;
const OVERVIEW_REFRESH = { refreshMs: 60_000 };

export function MarketPage(): ReactNode {
  const overview = useData(MarketOverviewDocument, {}, OVERVIEW_REFRESH);
  return (
    <Page title="Market" aside={<StockSearch />}>
      <Watchlist />
      <Answer of={overview}>
        {({ marketOverview }) =>
          marketOverview ? (
            <Overview {...marketOverview} />
          ) : (
            <Empty>
              No history is stored yet.{" "}
              <Anchor inherit component={Link} href="/screener/import">
                Import a price file
              </Anchor>{" "}
              to see breadth, movers and sectors.
            </Empty>
          )
        }
      </Answer>
    </Page>
  );
}

function Overview({
  date,
  breadth,
  gainers,
  losers,
  mostTraded,
  sectors,
}: NonNullable<MarketOverviewQuery["marketOverview"]>): ReactNode {
  const { advancing, declining, unchanged, halted } = breadth;
  const percentOf = (stocks: number): number =>
    (100 * stocks) / (advancing + declining + unchanged || 1);
  // The overview does not say whether its bars are final, so the most traded stocks are checked
  // instead.
  const busiest = useData(
    ScreenDocument,
    { asOf: date, orderBy: { metric: "TRADED_VALUE" }, first: 10 },
    OVERVIEW_REFRESH,
  );
  const mark = (
    <>
      {[...gainers, ...losers, ...mostTraded].some(({ stock }) => stock.simulated) && <Simulated />}
      {busiest.data?.screen.nodes.some(({ final }) => !final) && <Provisional />}
    </>
  );
  const movers = (title: string, rows: MoverFragment[]): ReactNode => (
    <Panel title={title} aside={mark}>
      <DataTable
        rows={rows}
        empty="None that day."
        columns={[
          { title: "Stock", kind: "prose", cell: ({ stock }) => <StockLink stock={stock} /> },
          { title: "Close", kind: "numeric", cell: ({ close }) => number(close) },
          {
            title: "Change",
            kind: "numeric",
            cell: ({ changePercent }) => <Percent of={changePercent} />,
          },
        ]}
      />
    </Panel>
  );
  const moved = sectors.filter(({ changePercent }) => changePercent !== null);
  const perSide = Math.min(SECTORS_PER_SIDE, Math.ceil(moved.length / 2));
  const sectorMoves = (title: string, rows: typeof sectors): ReactNode => (
    <Panel title={title} aside={mark}>
      <DataTable
        rows={rows}
        columns={[
          { title: "Sector", kind: "prose", cell: ({ name }) => <span lang="ko">{name}</span> },
          { title: "Rose", kind: "numeric", cell: (sector) => sector.advancing },
          { title: "Fell", kind: "numeric", cell: (sector) => sector.declining },
          {
            title: "Average change",
            kind: "numeric",
            cell: ({ changePercent }) => <Percent of={changePercent} />,
          },
        ]}
      />
    </Panel>
  );
  return (
    <>
      <Panel title={`The market on ${date}`} aside={mark}>
        <Progress.Root size="lg" aria-hidden>
          <Progress.Section value={percentOf(advancing)} color="var(--rise)" />
          <Progress.Section value={percentOf(unchanged)} color="gray.5" />
          <Progress.Section value={percentOf(declining)} color="var(--fall)" />
        </Progress.Root>
        <Facts
          of={{
            Rose: <span className="rise">{number(advancing)}</span>,
            Unchanged: number(unchanged),
            Fell: <span className="fall">{number(declining)}</span>,
            "No trade": number(halted),
          }}
        />
      </Panel>
      <div className="columns">
        {movers("Gainers", gainers)}
        {movers("Losers", losers)}
        {movers("Most traded", mostTraded)}
      </div>
      {moved.length > 0 && (
        <div className="columns">
          {sectorMoves("Strongest sectors", moved.slice(0, perSide))}
          {sectorMoves("Weakest sectors", moved.slice(perSide).toReversed().slice(0, perSide))}
        </div>
      )}
    </>
  );
}

import type { ReactNode } from "react";
import type { MarketOverviewQuery } from "../../sdk/index.ts";
import { DataTable } from "../components/data-table.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { Percent } from "./common.tsx";
import { t } from "./texts.ts";

type Sector = NonNullable<MarketOverviewQuery["marketOverview"]>["sectors"][number];

const MAX_SECTORS_PER_TABLE = 8;
/** A smaller sector is often one small stock, whose move says nothing about the market. */
const MIN_PERCENT_OF_MARKET = 0.01;

interface Props {
  readonly sectors: readonly Sector[];
  readonly badges: ReactNode;
}

/** The sectors that rose and fell most, with their stocks weighted by market cap. */
export function Sectors({ sectors, badges }: Props): ReactNode {
  const marketCapOf = ({ marketCap }: Sector): number => Number(marketCap ?? 0);
  const totalMarketCap = sectors.reduce((sum, sector) => sum + marketCapOf(sector), 0);
  // Some price files have no market caps.
  const isWeighted = totalMarketCap > 0;
  const ranked = sectors
    .filter((sector) => marketCapOf(sector) >= (totalMarketCap * MIN_PERCENT_OF_MARKET) / 100)
    .flatMap((sector) => {
      const change = isWeighted ? sector.weightedChangePercent : sector.changePercent;
      return change === null ? [] : { ...sector, change };
    })
    .sort((a, b) => b.change - a.change);
  if (ranked.length === 0) return null;
  const perTable = Math.min(MAX_SECTORS_PER_TABLE, Math.ceil(ranked.length / 2));
  const table = (title: string, rows: typeof ranked): ReactNode => (
    <Panel title={title} headerRight={badges}>
      <DataTable
        rows={rows}
        columns={[
          { title: t("sector"), kind: "prose", cell: ({ name }) => <span lang="ko">{name}</span> },
          { title: t("rose"), kind: "numeric", cell: ({ advancing }) => advancing },
          { title: t("fell"), kind: "numeric", cell: ({ declining }) => declining },
          { title: t("change"), kind: "numeric", cell: ({ change }) => <Percent of={change} /> },
        ]}
      />
    </Panel>
  );
  return (
    <>
      <div className="columns">
        {table(t("strongest"), ranked.slice(0, perTable))}
        {table(t("weakest"), ranked.slice(perTable).toReversed().slice(0, perTable))}
      </div>
      <Note>
        {isWeighted ? t("weightedNote", { percent: MIN_PERCENT_OF_MARKET }) : t("unweightedNote")}
      </Note>
    </>
  );
}

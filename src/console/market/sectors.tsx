import type { ReactNode } from "react";
import type { MarketOverviewQuery } from "../../sdk/index.ts";
import { DataTable } from "../components/data-table.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { Percent } from "./marks.tsx";
import { t } from "./texts.ts";

type Sector = NonNullable<MarketOverviewQuery["marketOverview"]>["sectors"][number];

const SECTORS_PER_SIDE = 8;
/** A smaller sector is often one small stock, whose move says nothing about the market. */
const MIN_PERCENT_OF_MARKET = 0.01;

interface Props {
  readonly sectors: readonly Sector[];
  readonly marks: ReactNode;
}

/** The sectors that rose and fell most, with their stocks weighted by market cap. */
export function Sectors({ sectors, marks }: Props): ReactNode {
  const capOf = ({ marketCap }: Sector): number => Number(marketCap ?? 0);
  const totalCap = sectors.reduce((sum, sector) => sum + capOf(sector), 0);
  // Some price files have no market caps.
  const isWeighted = totalCap > 0;
  const ranked = sectors
    .filter((sector) => capOf(sector) >= (totalCap * MIN_PERCENT_OF_MARKET) / 100)
    .flatMap((sector) => {
      const change = isWeighted ? sector.weightedChangePercent : sector.changePercent;
      return change === null ? [] : { ...sector, change };
    })
    .sort((a, b) => b.change - a.change);
  if (ranked.length === 0) return null;
  const perSide = Math.min(SECTORS_PER_SIDE, Math.ceil(ranked.length / 2));
  const table = (title: string, rows: typeof ranked): ReactNode => (
    <Panel title={title} aside={marks}>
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
        {table(t("strongest"), ranked.slice(0, perSide))}
        {table(t("weakest"), ranked.slice(perSide).toReversed().slice(0, perSide))}
      </div>
      <Note>
        {isWeighted ? t("weightedNote", { percent: MIN_PERCENT_OF_MARKET }) : t("unweightedNote")}
      </Note>
    </>
  );
}

import { Button, Group } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import {
  type Metric,
  ScreenCsvDocument,
  ScreenDocument,
  type ScreenFilter,
  type ScreenOrder,
  type ScreenQuery,
} from "../../sdk/index.ts";
import { tickscan } from "../api/client.ts";
import { useList } from "../api/requests.ts";
import { Caution, Failure } from "../components/answer.tsx";
import { type Column, ListTable } from "../components/data-table.tsx";
import { Mark } from "../components/mark.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { decimal, number } from "../format.ts";
import {
  Amount,
  marketName,
  Percent,
  Provisional,
  Simulated,
  StockLink,
} from "../market/marks.tsx";
import { saveFile } from "../save-file.ts";
import { type Draft, metricsOf } from "./draft.ts";
import { labelOf } from "./labels.ts";
import { t } from "./texts.ts";

type Match = ScreenQuery["screen"]["nodes"][number];

interface Props {
  readonly draft: Draft;
  readonly filter: ScreenFilter;
  readonly onSort: (order: ScreenOrder) => void;
}

export function Matches({ draft, filter, onSort }: Props): ReactNode {
  const { preset, asOf, orderBy } = draft;
  const metrics = metricsOf(draft);
  const screen = { filter, preset, asOf, orderBy, metrics };
  const list = useList(ScreenDocument, { ...screen, first: 50 }, (data) => data.screen);
  const found = list.data?.screen;
  const exporting = useMutation({
    mutationFn: async () => {
      const { data } = await tickscan.query(ScreenCsvDocument, { ...screen, asOf: found?.asOf });
      saveFile(`screen-${data.screen.asOf}.csv`, new Blob([data.screen.csv], { type: "text/csv" }));
    },
  });
  const isAscending = orderBy?.direction === "ASC";
  const metricColumn = (metric: Metric, index: number): Column<Match> => {
    const isSorted = orderBy?.metric === metric;
    return {
      title: labelOf(metric),
      kind: "numeric",
      cell: ({ values }) => formatMetric(metric, values[index]),
      sorted: isSorted ? (isAscending ? "ascending" : "descending") : undefined,
      onSort: () => onSort({ metric, direction: isSorted && !isAscending ? "ASC" : "DESC" }),
    };
  };
  return (
    <Panel
      title={t("matches")}
      aside={
        found?.asOf && (
          <>
            <Note>
              {t("found", {
                matches: found.totalCount,
                count: found.universeSize,
                date: found.asOf,
              })}
            </Note>
            <Button
              size="xs"
              disabled={found.totalCount === 0}
              loading={exporting.isPending}
              onClick={() => exporting.mutate()}
            >
              {t("exportCsv")}
            </Button>
          </>
        )
      }
    >
      <Failure error={exporting.error} />
      {asOf && found?.asOf && found.asOf !== asOf && (
        <Caution>{t("otherDay", { chosen: asOf, screened: found.asOf })}</Caution>
      )}
      <ListTable
        of={list}
        empty={found?.universeSize ? t("noMatch") : t("noBars")}
        columns={[
          {
            title: t("stock"),
            kind: "prose",
            cell: (match) => stockCell(match, asOf && found?.asOf),
          },
          ...metrics.map(metricColumn),
          {
            title: t("market"),
            kind: "numeric",
            cell: ({ market }) => market && marketName(market),
          },
        ]}
      />
    </Panel>
  );
}

function stockCell({ stock, final, halted, suspect }: Match, date?: string | null): ReactNode {
  return (
    <Group gap={6}>
      <StockLink stock={stock} date={date} />
      {stock.simulated && <Simulated />}
      {!final && <Provisional />}
      {halted && (
        <Mark color="gray" why={t("noTradeWhy")}>
          {t("noTrade")}
        </Mark>
      )}
      {suspect && <Mark why={t("suspectWhy")}>{t("suspect")}</Mark>}
    </Group>
  );
}

function formatMetric(metric: Metric, value: number | null | undefined): ReactNode {
  if (/^(CHANGE_PERCENT|ROC_)/.test(metric)) return <Percent of={value} />;
  if (/^(TRADED_VALUE|MARKET_CAP)/.test(metric)) return <Amount of={value} />;
  return /^(CLOSE|OPEN|HIGH|LOW|VOLUME|OBV)$/.test(metric) ? number(value) : decimal(value);
}

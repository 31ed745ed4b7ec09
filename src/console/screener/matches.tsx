// The table of the stocks that match a screen.
import { Button, Group } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import {
  type Metric,
  ScreenCsvDocument,
  ScreenDocument,
  type ScreenQuery,
} from "../../sdk/index.ts";
import { tickscan } from "../api/client.ts";
import { usePagedQuery } from "../api/requests.ts";
import { type Column, ListTable } from "../components/data-table.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { ErrorAlert, WarningAlert } from "../components/query-result.tsx";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { formatNumber } from "../format.ts";
import { useHashSearch } from "../hash-routing.ts";
import { marketName, ProvisionalBadge, SimulatedBadge, StockLink } from "../market/common.tsx";
import { saveFile } from "../save-file.ts";
import { columnsOf, DEFAULT_COLUMNS } from "./columns.ts";
import type { Definition } from "./draft.ts";
import { labelOf } from "./labels.ts";
import { MetricsSelect } from "./metric-select.tsx";
import { MetricValue } from "./metric-value.tsx";
import type { ScreenProps } from "./screen-from-url.tsx";
import { t } from "./texts.ts";

type Match = ScreenQuery["screen"]["nodes"][number];

interface Props extends ScreenProps {
  readonly definition: Definition;
}

export function Matches({ draft, definition, choices, onChange }: Props): ReactNode {
  const { asOf, orderBy } = draft;
  const search = useHashSearch();
  const [isChoosingColumns, setIsChoosingColumns] = useState(false);
  const metrics = columnsOf(draft);
  const screen = { ...definition, asOf, metrics };
  const list = usePagedQuery(ScreenDocument, { ...screen, first: 50 }, (data) => data.screen);
  const found = list.data?.screen;
  // A suspect stock has an unexplained price jump, such as an unconfirmed split. Each such row has
  // a badge, so the server's warning about them is hidden.
  const warnings = list.warnings.filter(({ code }) => code !== "SUSPECTED_EVENT");
  const suspectCount = list.nodes.filter(({ suspect }) => suspect).length;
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
      cell: ({ values }) => <MetricValue metric={metric} value={values[index]} />,
      sorted: isSorted ? (isAscending ? "ascending" : "descending") : undefined,
      onSort: () =>
        onChange({ orderBy: { metric, direction: isSorted && !isAscending ? "ASC" : "DESC" } }),
    };
  };
  const isRanked = draft.factors.length > 0 || list.nodes.some(({ rank }) => rank !== null);
  const rankColumn: Column<Match> = {
    title: t("rank"),
    kind: "numeric",
    cell: ({ rank }) => formatNumber(rank),
    sorted: orderBy ? undefined : "ascending",
    onSort: () => onChange({ orderBy: undefined }),
  };
  return (
    <Panel
      title={t("matches")}
      headerRight={
        <>
          {found?.asOf && (
            <Note>
              {t("found", {
                matches: found.totalCount,
                count: found.universeSize,
                date: found.asOf,
              })}
            </Note>
          )}
          <Button
            size="xs"
            aria-expanded={isChoosingColumns}
            onClick={() => setIsChoosingColumns(!isChoosingColumns)}
          >
            {t("columns")}
          </Button>
          {found?.asOf && (
            <Button
              size="xs"
              disabled={found.totalCount === 0}
              loading={exporting.isPending}
              onClick={() => exporting.mutate()}
            >
              {t("exportCsv")}
            </Button>
          )}
          <Button size="xs" variant="filled" component={Link} href={`/screener/backtest${search}`}>
            {t("backtest")}
          </Button>
        </>
      }
    >
      {isChoosingColumns && (
        <MetricsSelect
          label={t("shownColumns")}
          choices={choices}
          value={draft.columns ?? DEFAULT_COLUMNS}
          onChange={(columns) => onChange({ columns })}
        />
      )}
      <ErrorAlert error={exporting.error} />
      {asOf && found?.asOf && found.asOf !== asOf && (
        <WarningAlert>{t("otherDay", { chosen: asOf, screened: found.asOf })}</WarningAlert>
      )}
      {suspectCount > 0 && <WarningAlert>{t("suspects", { count: suspectCount })}</WarningAlert>}
      <ListTable
        list={{ ...list, warnings }}
        empty={found?.universeSize ? t("noMatch") : t("noBars")}
        columns={[
          ...(isRanked ? [rankColumn] : []),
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
      {stock.simulated && <SimulatedBadge />}
      {!final && <ProvisionalBadge />}
      {halted && (
        <TooltipBadge color="gray" tooltip={t("noTradeTooltip")}>
          {t("noTrade")}
        </TooltipBadge>
      )}
      {suspect && <TooltipBadge tooltip={t("suspectTooltip")}>{t("suspect")}</TooltipBadge>}
    </Group>
  );
}

import { Button, NativeSelect } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import {
  type BacktestInput,
  BacktestRebalancesDocument,
  BacktestReportCsvDocument,
  type BacktestTradeFragment,
  BacktestTradesDocument,
  BacktestUnfilledOrdersDocument,
} from "../../sdk/index.ts";
import { tickscan } from "../api/client.ts";
import { type Column, DataTable, ListTable } from "../components/data-table.tsx";
import { EmptyState, Note, Panel } from "../components/panel.tsx";
import { ErrorAlert } from "../components/query-result.tsx";
import { SegmentedChoice } from "../components/segmented-choice.tsx";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { formatNumber } from "../format.ts";
import { Amount, StockLink } from "../market/common.tsx";
import { saveFile } from "../save-file.ts";
import { PAGE_SIZE, REBALANCES_PAGE_SIZE, type Report, useMorePages } from "./paging.ts";
import { t } from "./texts.ts";

const LISTS = ["trades", "rebalances", "unfilledOrders"] as const;

interface Props {
  readonly input: BacktestInput;
  readonly report: Report;
}

/** The trades, the holdings and the unfilled orders of a backtest, one list at a time. */
export function Records(props: Props): ReactNode {
  const { input, report } = props;
  const [list, setList] = useState<(typeof LISTS)[number]>("trades");
  const exporting = useMutation({
    mutationFn: async () => {
      const after = report.trades.pageInfo.endCursor;
      const { data } = await tickscan.query(BacktestReportCsvDocument, { input, after });
      const file = new Blob([data.backtest.tradesCsv], { type: "text/csv" });
      saveFile(`trades-${report.from}-${report.to}.csv`, file);
    },
  });
  return (
    <Panel
      title={t("records")}
      headerRight={
        <>
          <SegmentedChoice
            label={t("records")}
            values={LISTS}
            labelOf={(one) => t(`list.${one}`)}
            value={list}
            onChange={setList}
          />
          <Button
            size="xs"
            disabled={report.trades.totalCount === 0}
            loading={exporting.isPending}
            onClick={() => exporting.mutate()}
          >
            {t("exportTrades")}
          </Button>
        </>
      }
    >
      <ErrorAlert error={exporting.error} />
      <Note>{t(`count.${list}`, { count: report[list].totalCount })}</Note>
      {list === "trades" && <Trades {...props} />}
      {list === "rebalances" && <Holdings {...props} />}
      {list === "unfilledOrders" && <UnfilledOrders {...props} />}
    </Panel>
  );
}

type Order = Pick<BacktestTradeFragment, "date" | "code" | "name" | "side" | "shares">;

const orderColumns = (): Column<Order>[] => [
  { title: t("date"), cell: ({ date }) => date },
  { title: t("stock"), cell: (order) => <StockLink stock={order} date={order.date} /> },
  {
    title: t("side"),
    cell: ({ side }) => (
      <span className={side === "BUY" ? "rise" : "fall"}>{t(`side.${side}`)}</span>
    ),
  },
  { title: t("shares"), kind: "numeric", cell: ({ shares }) => formatNumber(shares) },
];

function Trades({ input, report }: Props): ReactNode {
  const trades = useMorePages(report.trades, async (after) => {
    const variables = { input, first: PAGE_SIZE, after };
    return (await tickscan.query(BacktestTradesDocument, variables)).data.backtest.trades;
  });
  return (
    <ListTable
      list={trades}
      columns={[
        ...orderColumns(),
        {
          title: t("price"),
          kind: "numeric",
          cell: ({ price, reason }) => (
            <>
              {reason === "DELISTED" && (
                <TooltipBadge tooltip={t("delistedTooltip")}>{t("delisted")}</TooltipBadge>
              )}{" "}
              {formatNumber(price)}
            </>
          ),
        },
        {
          title: t("tradeValue"),
          kind: "numeric",
          cell: ({ price, shares }) => <Amount of={Math.round(price * Number(shares))} />,
        },
        { title: t("fee"), kind: "numeric", cell: ({ fee }) => formatNumber(fee) },
        { title: t("tax"), kind: "numeric", cell: ({ tax }) => formatNumber(tax) },
      ]}
    />
  );
}

function UnfilledOrders({ input, report }: Props): ReactNode {
  const orders = useMorePages(report.unfilledOrders, async (after) => {
    const variables = { input, first: PAGE_SIZE, after };
    const { data } = await tickscan.query(BacktestUnfilledOrdersDocument, variables);
    return data.backtest.unfilledOrders;
  });
  return (
    <ListTable
      list={orders}
      columns={[
        ...orderColumns(),
        { title: t("reason"), cell: ({ reason }) => t(`reason.${reason}`) },
      ]}
    />
  );
}

function Holdings({ input, report }: Props): ReactNode {
  const rebalances = useMorePages(report.rebalances, async (after) => {
    const variables = { input, first: REBALANCES_PAGE_SIZE, after };
    return (await tickscan.query(BacktestRebalancesDocument, variables)).data.backtest.rebalances;
  });
  const [chosenDay, setChosenDay] = useState<string>();
  const shown = rebalances.nodes.find(({ date }) => date === chosenDay) ?? rebalances.nodes[0];
  if (!shown) return <EmptyState>{t("noHoldings")}</EmptyState>;
  return (
    <>
      <div className="fields">
        <NativeSelect
          label={t("rebalanceDay")}
          data={rebalances.nodes.map(({ date }) => date)}
          value={shown.date}
          onChange={({ target }) => setChosenDay(target.value)}
        />
        {rebalances.loadMore && (
          <Button loading={rebalances.loadingMore} onClick={rebalances.loadMore}>
            {t("laterDays")}
          </Button>
        )}
      </div>
      <ErrorAlert error={rebalances.error} />
      <Note>{t("holdingsNote", { date: shown.date, screenDate: shown.screenDate })}</Note>
      <DataTable
        rows={shown.holdings}
        empty={t("noHoldings")}
        columns={[
          { title: t("stock"), cell: (holding) => <StockLink stock={holding} date={shown.date} /> },
          { title: t("shares"), kind: "numeric", cell: ({ shares }) => formatNumber(shares) },
          { title: t("close"), kind: "numeric", cell: ({ close }) => formatNumber(close) },
          { title: t("value"), kind: "numeric", cell: ({ value }) => <Amount of={value} /> },
        ]}
      />
    </>
  );
}

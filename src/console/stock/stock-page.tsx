import type { ReactNode } from "react";
import { useSearchParams } from "wouter";
import { StockDocument, type StockFragment } from "../../sdk/index.ts";
import { AlertButton } from "../alerts/alert-button.tsx";
import { useApiQuery } from "../api/requests.ts";
import { ChartPanel } from "../chart/chart-panel.tsx";
import { EmptyState, Note, Page } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { FinancialsPanels } from "../financials/financials-panels.tsx";
import { useLiveQuote } from "../market/live-quote.ts";
import { WatchButton } from "../market/watchlist.tsx";
import { OrderBook } from "./order-book.tsx";
import { QuoteSummary } from "./quote-summary.tsx";
import { t } from "./texts.ts";
import { TradeList } from "./trade-list.tsx";

export function StockPage({ code }: { readonly code: string }): ReactNode {
  const found = useApiQuery(StockDocument, { code });
  const stock = found.data?.stock;
  return (
    <Page
      title={stock?.name ?? code}
      headerRight={
        stock && (
          <div className="fields">
            <AlertButton stock={stock} />
            <WatchButton code={code} />
          </div>
        )
      }
    >
      <QueryResult query={found}>
        {() =>
          stock ? <Panels stock={stock} /> : <EmptyState>{t("noSuchStock", { code })}</EmptyState>
        }
      </QueryResult>
    </Page>
  );
}

function Panels({ stock }: { readonly stock: StockFragment }): ReactNode {
  const { code } = stock;
  const live = useLiveQuote(code);
  const [parameters] = useSearchParams();
  // A link can name a day, which the chart marks and the financials are shown as of.
  const markedDay = parameters.get("date")?.match(/^\d{4}-\d\d-\d\d$/)?.[0];
  // The stream is the subscription to the stock's live prices.
  const hasNoStream = live.problem?.code === "NOT_FOUND";
  const hasStream = !hasNoStream && (live.data ?? live.problem) !== undefined;
  return (
    <>
      <QuoteSummary stock={stock} live={live} />
      <div className={hasStream ? "stock-panels" : "stack"}>
        <ChartPanel stock={stock} markedDay={markedDay} />
        {hasStream && <OrderBook code={code} />}
        {hasStream && <TradeList code={code} />}
      </div>
      {hasNoStream && <Note>{t("noStream")}</Note>}
      <FinancialsPanels stock={stock} asOf={markedDay} />
    </>
  );
}

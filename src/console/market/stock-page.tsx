import { Button, Group, Paper, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { StockDocument, type StockFragment, ValuationDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer, Failure, Warnings } from "../components/answer.tsx";
import { Mark } from "../components/mark.tsx";
import { Empty, Facts, Note, Page } from "../components/panel.tsx";
import { compact, decimal, number, seoulDateTime, signed, signedPercent } from "../format.ts";
import { ChartPanel } from "./chart-panel.tsx";
import { useLiveQuote } from "./live-quote.ts";
import { directionOf, Freshness } from "./marks.tsx";
import { OrderBook } from "./order-book.tsx";
import { StockSearch } from "./stock-search.tsx";
import { TradeTape } from "./trade-tape.tsx";
import { useWatchlist } from "./watchlist.tsx";

export function StockPage({ code }: { readonly code: string }): ReactNode {
  const found = useData(StockDocument, { code });
  return (
    <Page title={found.data?.stock?.name ?? code} aside={<StockSearch />}>
      <Answer of={found}>
        {({ stock }) =>
          stock ? (
            <>
              <Summary stock={stock} />
              <div className="stock-panels">
                <ChartPanel code={code} />
                <OrderBook code={code} />
                <TradeTape code={code} />
              </div>
            </>
          ) : (
            <Empty>
              No stock has the code {code}. Search by name, or import a file with its prices.
            </Empty>
          )
        }
      </Answer>
    </Page>
  );
}

function Summary({
  stock: { code, market, sector, delistedOn },
}: {
  readonly stock: StockFragment;
}): ReactNode {
  const { data: quote, warnings, problem } = useLiveQuote(code);
  const valuation = useData(ValuationDocument, { code }, { refreshMs: 15_000 });
  const details = valuation.error ? undefined : valuation.data?.quote;
  const { codes, setWatched } = useWatchlist();
  const isWatched = codes.includes(code);
  return (
    <Paper component="section" aria-label="Quote" withBorder radius="md" className="panel">
      <Group justify="space-between" align="start" wrap="nowrap">
        <div>
          <Group gap="0 12px" mb={4} align="baseline" className={directionOf(quote?.change)}>
            <Text component="output" aria-label="Price" aria-live="off" fz={32} fw={700} lh={1.2}>
              {number(quote?.price)}
            </Text>
            {quote && (
              <Text fw={600}>
                {signed(quote.change)} ({signedPercent(quote.changePercent)})
              </Text>
            )}
            {quote && <Freshness of={quote} problem={problem} />}
            {details?.halted && <Mark why="Trading is halted or temporarily stopped.">Halted</Mark>}
            {delistedOn && <Mark why="It has left the market.">Delisted {delistedOn}</Mark>}
          </Group>
          <Group gap="0 12px">
            <Note>{[code, market, sector, "in won"].filter(Boolean).join(" · ")}</Note>
            <Note>{quote && seoulDateTime(quote.timestamp)}</Note>
          </Group>
        </div>
        <Button size="xs" flex="none" onClick={() => setWatched(code, !isWatched)}>
          {isWatched ? "Unwatch" : "Watch"}
        </Button>
      </Group>
      <Failure error={quote ? valuation.error : problem} />
      <Warnings of={[...(warnings ?? []), ...valuation.warnings]} />
      <Facts
        of={{
          Open: number(quote?.open),
          High: number(quote?.high),
          Low: number(quote?.low),
          Volume: number(quote?.volume),
          "Traded value": (
            <span title={number(quote?.tradedValue)}>{compact(quote?.tradedValue)}</span>
          ),
          "Market cap": (
            <span title={number(details?.marketCap)}>{compact(details?.marketCap)}</span>
          ),
          PER: decimal(details?.per),
          PBR: decimal(details?.pbr),
        }}
      />
    </Paper>
  );
}

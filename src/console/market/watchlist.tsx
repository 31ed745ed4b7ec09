import { Button, CloseButton, Group } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import type { ReactNode } from "react";
import { MarketOverviewDocument, StockDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Warnings } from "../components/answer.tsx";
import { Mark } from "../components/mark.tsx";
import { Empty, Note, Panel } from "../components/panel.tsx";
import { number, signed } from "../format.ts";
import { explain } from "../messages/explain.ts";
import { useLiveQuote } from "./live-quote.ts";
import { directionOf, Freshness, Percent, StockLink } from "./marks.tsx";
import { StockSearch } from "./stock-search.tsx";
import { t } from "./texts.ts";

const SUGGESTED = 6;

interface Watched {
  readonly codes: readonly string[];
  readonly isSuggested: boolean;
  readonly isLoading: boolean;
  setWatched(code: string, watched: boolean): void;
}

/**
 * The watchlist is stored in this browser. Until it is first changed, it lists the most traded
 * stocks.
 */
function useWatchlist(): Watched {
  const [chosen, choose] = useLocalStorage<string[] | null>({
    key: "tickscan.watchlist",
    defaultValue: null,
    getInitialValueInEffect: false,
  });
  const { data, error } = useData(MarketOverviewDocument, {}, { enabled: !chosen });
  const codes =
    chosen ??
    data?.marketOverview?.mostTraded.slice(0, SUGGESTED).map(({ stock }) => stock.code) ??
    [];
  return {
    codes,
    isSuggested: !chosen,
    isLoading: !chosen && !data && !error,
    setWatched: (code, watched) =>
      choose(watched ? [...new Set([...codes, code])] : codes.filter((other) => other !== code)),
  };
}

export function WatchButton({ code }: { readonly code: string }): ReactNode {
  const { codes, setWatched } = useWatchlist();
  const isWatched = codes.includes(code);
  return (
    <Button size="xs" onClick={() => setWatched(code, !isWatched)}>
      {isWatched ? t("unwatch") : t("watch")}
    </Button>
  );
}

export function Watchlist(): ReactNode {
  const { codes, isSuggested, isLoading, setWatched } = useWatchlist();
  return (
    <Panel
      title={t("watchlist")}
      aside={
        <StockSearch placeholder={t("addStock")} onPick={({ code }) => setWatched(code, true)} />
      }
    >
      {codes.length === 0 ? (
        <Empty>{isLoading ? t("findingStocks") : t("emptyWatchlist")}</Empty>
      ) : (
        <ul className="watchlist">
          {codes.map((code) => (
            <Card key={code} code={code} onRemove={() => setWatched(code, false)} />
          ))}
        </ul>
      )}
      {isSuggested && codes.length > 0 && <Note>{t("suggested")}</Note>}
    </Panel>
  );
}

function Card({
  code,
  onRemove,
}: {
  readonly code: string;
  readonly onRemove: () => void;
}): ReactNode {
  const name = useData(StockDocument, { code }).data?.stock?.name ?? null;
  const { data: quote, warnings, problem } = useLiveQuote(code);
  return (
    <li>
      <Group justify="space-between" wrap="nowrap" gap={0}>
        <StockLink stock={{ code, name }} />
        <CloseButton
          size="sm"
          aria-label={t("remove", { stock: name ?? code })}
          onClick={onRemove}
        />
      </Group>
      <div className={directionOf(quote?.change)}>
        <strong>{number(quote?.price)}</strong>
        {quote && (
          <div>
            {signed(quote.change)} <Percent of={quote.changePercent} />
          </div>
        )}
      </div>
      <Group gap={4}>
        {quote ? (
          <Freshness of={quote} problem={problem} />
        ) : (
          problem && <Mark why={explain(problem).text}>{t("noPrice")}</Mark>
        )}
      </Group>
      <Warnings of={warnings} />
    </li>
  );
}

import { CloseButton, Group } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import type { ReactNode } from "react";
import { MarketOverviewDocument, StockDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Warnings } from "../components/answer.tsx";
import { Mark } from "../components/mark.tsx";
import { Empty, Note, Panel } from "../components/panel.tsx";
import { number, signed } from "../format.ts";
import { useLiveQuote } from "./live-quote.ts";
import { directionOf, Freshness, Percent, StockLink } from "./marks.tsx";
import { StockSearch } from "./stock-search.tsx";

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
export function useWatchlist(): Watched {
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

export function Watchlist(): ReactNode {
  const { codes, isSuggested, isLoading, setWatched } = useWatchlist();
  return (
    <Panel
      title="Watchlist"
      aside={<StockSearch label="Add a stock" onPick={(code) => setWatched(code, true)} />}
    >
      {codes.length === 0 ? (
        <Empty>
          {isLoading
            ? "Finding the most traded stocks…"
            : "Add a stock by its code or name to follow its price here."}
        </Empty>
      ) : (
        <ul className="watchlist">
          {codes.map((code) => (
            <Card key={code} code={code} onRemove={() => setWatched(code, false)} />
          ))}
        </ul>
      )}
      {isSuggested && codes.length > 0 && (
        <Note>These are the most traded stocks, until you add or remove one.</Note>
      )}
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
        <CloseButton size="sm" aria-label={`Remove ${name ?? code}`} onClick={onRemove} />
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
          problem && <Mark why={problem.message}>No price</Mark>
        )}
      </Group>
      <Warnings of={warnings} />
    </li>
  );
}

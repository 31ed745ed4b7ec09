import { Button, CloseButton, Group } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import type { ReactNode } from "react";
import { MarketOverviewDocument, StockDocument } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { EmptyState, Note, Panel } from "../components/panel.tsx";
import { Warnings } from "../components/query-result.tsx";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { formatNumber, formatSigned } from "../format.ts";
import { translateMessage } from "../messages/translate-message.ts";
import { changeColorClass, FreshnessBadges, Percent, StockLink } from "./common.tsx";
import { useLiveQuote } from "./live-quote.ts";
import { StockSearch } from "./stock-search.tsx";
import { t } from "./texts.ts";

const SUGGESTED_COUNT = 6;

interface WatchlistState {
  readonly codes: readonly string[];
  readonly isSuggested: boolean;
  readonly isLoading: boolean;
  setWatched(code: string, watched: boolean): void;
}

/**
 * The watchlist is stored in this browser. Until it is first changed, it lists the most traded
 * stocks.
 */
function useWatchlist(): WatchlistState {
  const [chosen, choose] = useLocalStorage<string[] | null>({
    key: "tickscan.watchlist",
    defaultValue: null,
    getInitialValueInEffect: false,
  });
  const { data, error } = useApiQuery(MarketOverviewDocument, {}, { enabled: !chosen });
  const codes =
    chosen ??
    data?.marketOverview?.mostTraded.slice(0, SUGGESTED_COUNT).map(({ stock }) => stock.code) ??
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
      headerRight={
        <StockSearch placeholder={t("addStock")} onPick={({ code }) => setWatched(code, true)} />
      }
    >
      {codes.length === 0 ? (
        <EmptyState>{isLoading ? t("findingStocks") : t("emptyWatchlist")}</EmptyState>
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
  const name = useApiQuery(StockDocument, { code }).data?.stock?.name ?? null;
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
      <div className={changeColorClass(quote?.change)}>
        <strong>{formatNumber(quote?.price)}</strong>
        {quote && (
          <div>
            {formatSigned(quote.change)} <Percent of={quote.changePercent} />
          </div>
        )}
      </div>
      <Group gap={4}>
        {quote ? (
          <FreshnessBadges of={quote} problem={problem} />
        ) : (
          problem && (
            <TooltipBadge tooltip={translateMessage(problem).text}>{t("noPrice")}</TooltipBadge>
          )
        )}
      </Group>
      <Warnings of={warnings} />
    </li>
  );
}

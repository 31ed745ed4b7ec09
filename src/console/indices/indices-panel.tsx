import { Anchor, Group } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import {
  type IndexCode,
  type IndexFragment,
  type IndexQuoteFragment,
  IndicesDocument,
  WatchIndexQuotesDocument,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { type StreamState, useSubscription } from "../api/streams.ts";
import { Note, Panel } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { formatDecimal, NO_VALUE } from "../format.ts";
import { changeColorClass, FreshnessBadges, Percent } from "../market/common.tsx";
import { t, tWithTags } from "./texts.ts";

const THROTTLE_MS = 500;
/** The query supplies the levels when there is no stream, as without KIS. */
const REFRESH_MS = 30_000;

export const indexName = (code: IndexCode): string => t(`index.${code}`);

type Quotes = Partial<Record<IndexCode, IndexQuoteFragment>>;
type Problem = StreamState<unknown>["problem"];

/** The live levels of the three indices. */
export function IndicesPanel(): ReactNode {
  const indices = useApiQuery(IndicesDocument, {}, { refreshMs: REFRESH_MS, partial: true });
  const [streamed, setStreamed] = useState<Quotes>({});
  const [problem, setProblem] = useState<Problem>();
  useSubscription(WatchIndexQuotesDocument, { throttleMs: THROTTLE_MS }, (event) => {
    if (event.type === "data") {
      const quote = event.data.indexQuotes;
      setStreamed((before) => ({ ...before, [quote.code]: quote }));
      setProblem(undefined);
    } else {
      // A "gap" is a period in which a connection was down, so that quotes may have been lost.
      setProblem(event.type === "gap" ? event : event.error);
    }
  });
  const quoteOf = ({ code, simulated, quote }: IndexFragment): IndexQuoteFragment | null => {
    const live = streamed[code];
    // An import can end the simulation. Simulated index levels must then no longer be shown.
    if (!live || (live.source === "SIMULATED" && !simulated)) return quote;
    return problem && quote && quote.timestamp > live.timestamp ? quote : live;
  };
  return (
    <Panel title={t("indices")}>
      <QueryResult query={indices}>
        {(data) => (
          <>
            <ul className="indices">
              {data.indices.map((index) => (
                <Card key={index.code} code={index.code} quote={quoteOf(index)} problem={problem} />
              ))}
            </ul>
            {!indices.error && data.indices.some((index) => !quoteOf(index)) && (
              <Note>
                {tWithTags("noSource", {
                  import: <Anchor inherit component={Link} href="/screener/import" />,
                })}
              </Note>
            )}
          </>
        )}
      </QueryResult>
    </Panel>
  );
}

interface CardProps {
  readonly code: IndexCode;
  readonly quote: IndexQuoteFragment | null;
  readonly problem: Problem;
}

function Card({ code, quote, problem }: CardProps): ReactNode {
  return (
    <li>
      <Group gap={6}>
        {indexName(code)}
        {quote && <FreshnessBadges of={quote} problem={problem} />}
      </Group>
      {quote ? (
        <div className={changeColorClass(quote.change)}>
          <strong>{formatDecimal(quote.level)}</strong> {signedPoints(quote.change)}{" "}
          <Percent of={quote.changePercent} />
        </div>
      ) : (
        <Note>{t("noLevel")}</Note>
      )}
    </li>
  );
}

const signedPoints = (change: number | null): string =>
  change === null ? NO_VALUE : (change > 0 ? "+" : "") + formatDecimal(change);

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
import { useData } from "../api/requests.ts";
import { type Latest, useEvents } from "../api/streams.ts";
import { Answer } from "../components/answer.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { ABSENT, decimal } from "../format.ts";
import { directionOf, Freshness, Percent } from "../market/marks.tsx";
import { rich, t } from "./texts.ts";

const THROTTLE_MS = 500;
/** The query supplies the levels when there is no stream, as without KIS. */
const REFRESH_MS = 30_000;

export const indexName = (code: IndexCode): string => t(`index.${code}`);

type Quotes = Partial<Record<IndexCode, IndexQuoteFragment>>;
type Problem = Latest<unknown>["problem"];

/** The live levels of the three indices. */
export function IndicesPanel(): ReactNode {
  const indices = useData(IndicesDocument, {}, { refreshMs: REFRESH_MS, partial: true });
  const [streamed, setStreamed] = useState<Quotes>({});
  const [problem, setProblem] = useState<Problem>();
  useEvents(WatchIndexQuotesDocument, { throttleMs: THROTTLE_MS }, (event) => {
    if (event.type === "data") {
      const quote = event.data.indexQuotes;
      setStreamed((before) => ({ ...before, [quote.code]: quote }));
      setProblem(undefined);
    } else {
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
      <Answer of={indices}>
        {(data) => (
          <>
            <ul className="indices">
              {data.indices.map((index) => (
                <Card key={index.code} code={index.code} quote={quoteOf(index)} problem={problem} />
              ))}
            </ul>
            {!indices.error && data.indices.some((index) => !quoteOf(index)) && (
              <Note>
                {rich("noSource", {
                  import: <Anchor inherit component={Link} href="/screener/import" />,
                })}
              </Note>
            )}
          </>
        )}
      </Answer>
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
        {quote && <Freshness of={quote} problem={problem} />}
      </Group>
      {quote ? (
        <div className={directionOf(quote.change)}>
          <strong>{decimal(quote.level)}</strong> {signedPoints(quote.change)}{" "}
          <Percent of={quote.changePercent} />
        </div>
      ) : (
        <Note>{t("noLevel")}</Note>
      )}
    </li>
  );
}

const signedPoints = (change: number | null): string =>
  change === null ? ABSENT : (change > 0 ? "+" : "") + decimal(change);

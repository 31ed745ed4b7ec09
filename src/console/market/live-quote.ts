import { QuoteDocument, type QuoteFragment, WatchQuotesDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { type Latest, useLatest } from "../api/streams.ts";

const THROTTLE_MS = 250;
const FALLBACK_REFRESH_MS = 15_000;

/**
 * Returns the streamed quote. Without a stream (for example, without KIS), falls back to the last
 * stored close.
 */
export function useLiveQuote(code: string): Latest<QuoteFragment> {
  const { data, warnings, problem } = useLatest(WatchQuotesDocument, {
    codes: [code],
    throttleMs: THROTTLE_MS,
  });
  const asked = useData(
    QuoteDocument,
    { code },
    { enabled: !!problem && !data, refreshMs: FALLBACK_REFRESH_MS },
  );
  if (data || !problem) return { data: data?.quotes, warnings, problem };
  const isAnswered = asked.data || asked.error;
  return {
    data: asked.data?.quote ?? undefined,
    warnings: asked.warnings,
    problem: isAnswered ? (asked.error ?? problem) : undefined,
  };
}

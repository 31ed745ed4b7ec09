import { QuoteDocument, type QuoteFragment, WatchQuotesDocument } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { type StreamState, useStreamState } from "../api/streams.ts";

const THROTTLE_MS = 250;
const FALLBACK_REFRESH_MS = 15_000;

/**
 * Returns the streamed quote. Without a stream (for example, without KIS), falls back to the last
 * stored close.
 */
export function useLiveQuote(code: string): StreamState<QuoteFragment> {
  const { data, warnings, problem } = useStreamState(WatchQuotesDocument, {
    codes: [code],
    throttleMs: THROTTLE_MS,
  });
  const fallback = useApiQuery(
    QuoteDocument,
    { code },
    { enabled: !!problem && !data, refreshMs: FALLBACK_REFRESH_MS },
  );
  if (data || !problem) return { data: data?.quotes, warnings, problem };
  const hasFallbackResult = fallback.data || fallback.error;
  return {
    data: fallback.data?.quote ?? undefined,
    warnings: fallback.warnings,
    problem: hasFallbackResult ? (fallback.error ?? problem) : undefined,
  };
}

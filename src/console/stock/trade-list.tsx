// A stock's latest trades (체결), live.
import { type ReactNode, useState } from "react";
import {
  type SubscriptionEvent,
  type TradeFragment,
  WatchTradesDocument,
  type WatchTradesSubscription,
} from "../../sdk/index.ts";
import { useSubscription } from "../api/streams.ts";
import { EmptyState, Panel } from "../components/panel.tsx";
import { formatNumber, seoulTime } from "../format.ts";
import { changeColorClass, SimulatedBadge } from "../market/common.tsx";
import { translateMessage } from "../messages/translate-message.ts";
import { t } from "./texts.ts";

const MAX_LINES = 22;

/** A trade, or a message that says why trades may be missing. */
type Entry = TradeFragment | string;

interface Line {
  readonly id: number;
  readonly entry: Entry;
}

export function TradeList({ code }: { readonly code: string }): ReactNode {
  const [lines, setLines] = useState<readonly Line[]>([]);
  useSubscription(WatchTradesDocument, { codes: [code] }, (event) =>
    setLines((before) => entriesOf(event).reduce(withEntry, before)),
  );
  const isSimulated = lines.some(
    ({ entry }) => typeof entry !== "string" && entry.source === "SIMULATED",
  );
  return (
    <Panel title={t("trades")} headerRight={isSimulated && <SimulatedBadge />}>
      {lines.length === 0 && <EmptyState>{t("waitingForTrade")}</EmptyState>}
      {lines.length > 0 && (
        <table className="compact-table trade-list">
          <thead>
            <tr>
              <th>{t("time")}</th>
              <th>{t("tradePrice")}</th>
              <th>{t("size")}</th>
              <th>{t("side")}</th>
            </tr>
          </thead>
          <tbody>
            {lines.map(({ id, entry }) => (
              <Row key={id} entry={entry} />
            ))}
          </tbody>
        </table>
      )}
    </Panel>
  );
}

function entriesOf(event: SubscriptionEvent<WatchTradesSubscription>): Entry[] {
  if (event.type === "error") {
    return [t("mayBeMissing", { reason: translateMessage(event.error).text })];
  }
  // A "gap" is a period in which a connection was down. It has no `to` until it ends.
  if (event.type === "gap") {
    const from = seoulTime(event.from);
    const period = event.to ? t("gap", { from, to: seoulTime(event.to) }) : t("gapSince", { from });
    return [`${period} ${translateMessage({ code: "TRADE_GAP", message: event.message }).text}`];
  }
  const trade = event.data.trades;
  const missed =
    Number(trade.missedVolume) > 0
      ? [t("missedShares", { shares: formatNumber(trade.missedVolume) })]
      : [];
  return [...event.warnings.map((warning) => translateMessage(warning).text), ...missed, trade];
}

function withEntry(lines: readonly Line[], entry: Entry): readonly Line[] {
  const [newest] = lines;
  return newest?.entry === entry
    ? lines
    : [{ id: (newest?.id ?? 0) + 1, entry }, ...lines.slice(0, MAX_LINES - 1)];
}

function Row({ entry }: { readonly entry: Entry }): ReactNode {
  if (typeof entry === "string") {
    return (
      <tr>
        <td colSpan={4} className="gap">
          {entry}
        </td>
      </tr>
    );
  }
  return (
    <tr>
      <td>{seoulTime(entry.timestamp)}</td>
      <td className={changeColorClass(entry.change)}>{formatNumber(entry.price)}</td>
      <td>{formatNumber(entry.size)}</td>
      <td>{entry.side && t(`side.${entry.side}`)}</td>
    </tr>
  );
}

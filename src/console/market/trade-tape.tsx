import { type ReactNode, useState } from "react";
import {
  type SubscriptionEvent,
  type TradeFragment,
  WatchTradesDocument,
  type WatchTradesSubscription,
} from "../../sdk/index.ts";
import { useEvents } from "../api/streams.ts";
import { Empty, Panel } from "../components/panel.tsx";
import { number, seoulTime } from "../format.ts";
import { directionOf, Simulated } from "./marks.tsx";

const LINES = 22;

/** A trade, or a message that says why trades may be missing. */
type Entry = TradeFragment | string;

interface Line {
  readonly id: number;
  readonly entry: Entry;
}

export function TradeTape({ code }: { readonly code: string }): ReactNode {
  const [lines, setLines] = useState<readonly Line[]>([]);
  const [hasNoStream, setHasNoStream] = useState(false);
  useEvents(WatchTradesDocument, { codes: [code] }, (event) => {
    const isUnknown = event.type === "error" && event.error.code === "NOT_FOUND";
    setHasNoStream(isUnknown);
    if (!isUnknown) setLines((before) => entriesOf(event).reduce(withEntry, before));
  });
  const isSimulated = lines.some(
    ({ entry }) => typeof entry !== "string" && entry.source === "SIMULATED",
  );
  return (
    <Panel title="Trades" aside={isSimulated && <Simulated />}>
      {hasNoStream && (
        <Empty>This stock has no live trades. A listed stock has them once KIS keys are set.</Empty>
      )}
      {!hasNoStream && lines.length === 0 && <Empty>Waiting for the next trade.</Empty>}
      {lines.length > 0 && (
        <table className="ladder tape">
          <thead>
            <tr>
              <th>KST</th>
              <th>Price</th>
              <th>Size</th>
              <th>Side</th>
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
  if (event.type === "error") return [`Trades may be missing. ${event.error.message}`];
  if (event.type === "gap") {
    const span = event.to
      ? `${seoulTime(event.from)} to ${seoulTime(event.to)}`
      : `since ${seoulTime(event.from)}`;
    return [`Gap ${span}. ${event.message}`];
  }
  const trade = event.data.trades;
  const missed =
    Number(trade.missedVolume) > 0
      ? [`Trades of ${number(trade.missedVolume)} shares were missed.`]
      : [];
  return [...event.warnings.map(({ message }) => message), ...missed, trade];
}

function withEntry(lines: readonly Line[], entry: Entry): readonly Line[] {
  const [newest] = lines;
  return newest?.entry === entry
    ? lines
    : [{ id: (newest?.id ?? 0) + 1, entry }, ...lines.slice(0, LINES - 1)];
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
      <td className={directionOf(entry.change)}>{number(entry.price)}</td>
      <td>{number(entry.size)}</td>
      <td>{entry.side?.toLowerCase()}</td>
    </tr>
  );
}

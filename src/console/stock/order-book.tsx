// A stock's live order book (호가창).
import type { ReactNode } from "react";
import { type OrderBookFragment, WatchOrderBookDocument } from "../../sdk/index.ts";
import { useStreamState } from "../api/streams.ts";
import { Note, Panel } from "../components/panel.tsx";
import { ErrorAlert, Warnings } from "../components/query-result.tsx";
import { formatDecimal, formatNumber, seoulDateTime } from "../format.ts";
import { FreshnessBadges } from "../market/common.tsx";
import { t } from "./texts.ts";

export function OrderBook({ code }: { readonly code: string }): ReactNode {
  const { data, warnings, problem } = useStreamState(WatchOrderBookDocument, { code });
  const book = data?.orderBook;
  return (
    <Panel
      title={t("orderBook")}
      headerRight={book && <FreshnessBadges of={book} problem={problem} />}
    >
      <Warnings of={warnings} />
      {book ? <Levels {...book} /> : <ErrorAlert error={problem} />}
    </Panel>
  );
}

function Levels({ asks, bids, spread, spreadPercent, timestamp }: OrderBookFragment): ReactNode {
  const largest = Math.max(1, ...[...asks, ...bids].map(({ volume }) => Number(volume)));
  const volumeCell = (side: string, volume: `${bigint}`): ReactNode => (
    <td className={side} style={{ backgroundSize: `${(100 * Number(volume)) / largest}% 80%` }}>
      {formatNumber(volume)}
    </td>
  );
  return (
    <>
      <table className="compact-table order-book">
        <thead>
          <tr>
            <th>{t("asks")}</th>
            <th>{t("price")}</th>
            <th>{t("bids")}</th>
          </tr>
        </thead>
        <tbody>
          {asks.toReversed().map(({ price, volume }) => (
            <tr key={price}>
              {volumeCell("ask", volume)}
              <th scope="row">{formatNumber(price)}</th>
              <td />
            </tr>
          ))}
        </tbody>
        <tbody>
          <tr>
            <td colSpan={3} className="divider">
              {spread === null
                ? t("emptySide")
                : t("spread", {
                    spread: formatNumber(spread),
                    percent: formatDecimal(spreadPercent),
                  })}
            </td>
          </tr>
          {bids.map(({ price, volume }) => (
            <tr key={price}>
              <td />
              <th scope="row">{formatNumber(price)}</th>
              {volumeCell("bid", volume)}
            </tr>
          ))}
        </tbody>
      </table>
      <Note>{seoulDateTime(timestamp)}</Note>
    </>
  );
}

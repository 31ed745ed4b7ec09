// A stock's live order book (호가창).
import type { ReactNode } from "react";
import { type OrderBookFragment, WatchOrderBookDocument } from "../../sdk/index.ts";
import { useLatest } from "../api/streams.ts";
import { Failure, Warnings } from "../components/answer.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { decimal, number, seoulDateTime } from "../format.ts";
import { Freshness } from "../market/marks.tsx";
import { t } from "./texts.ts";

export function OrderBook({ code }: { readonly code: string }): ReactNode {
  const { data, warnings, problem } = useLatest(WatchOrderBookDocument, { code });
  const book = data?.orderBook;
  return (
    <Panel title={t("orderBook")} aside={book && <Freshness of={book} problem={problem} />}>
      <Warnings of={warnings} />
      {book ? <Levels {...book} /> : <Failure error={problem} />}
    </Panel>
  );
}

function Levels({ asks, bids, spread, spreadPercent, timestamp }: OrderBookFragment): ReactNode {
  const largest = Math.max(1, ...[...asks, ...bids].map(({ volume }) => Number(volume)));
  const bar = (side: string, volume: `${bigint}`): ReactNode => (
    <td className={side} style={{ backgroundSize: `${(100 * Number(volume)) / largest}% 80%` }}>
      {number(volume)}
    </td>
  );
  return (
    <>
      <table className="ladder book">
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
              {bar("ask", volume)}
              <th scope="row">{number(price)}</th>
              <td />
            </tr>
          ))}
        </tbody>
        <tbody>
          <tr>
            <td colSpan={3} className="divider">
              {spread === null
                ? t("emptySide")
                : t("spread", { spread: number(spread), percent: decimal(spreadPercent) })}
            </td>
          </tr>
          {bids.map(({ price, volume }) => (
            <tr key={price}>
              <td />
              <th scope="row">{number(price)}</th>
              {bar("bid", volume)}
            </tr>
          ))}
        </tbody>
      </table>
      <Note>{seoulDateTime(timestamp)}</Note>
    </>
  );
}

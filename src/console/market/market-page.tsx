import type { ReactNode } from "react";
import { HistoryLoadPlanDocument, MarketOverviewDocument } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { Page } from "../components/panel.tsx";
import { NextSteps } from "./next-steps.tsx";
import { isSimulated, OVERVIEW_REFRESH, Overview } from "./overview.tsx";
import { t } from "./texts.ts";
import { Watchlist } from "./watchlist.tsx";

/** `shell/app.tsx` passes these panels in, to avoid circular imports. */
interface Props {
  readonly indices: ReactNode;
  /** Renders the panel that downloads price history. */
  readonly renderLoadPanel: (showsLoadForm: boolean) => ReactNode;
}

export function MarketPage({ indices, renderLoadPanel }: Props): ReactNode {
  const overview = useApiQuery(MarketOverviewDocument, {}, OVERVIEW_REFRESH).data?.marketOverview;
  const isEmpty = overview === null;
  const needsHistory = isEmpty || (overview !== undefined && isSimulated(overview));
  // A KRX key can load history, but the market stays simulated until it has done so.
  const planned = useApiQuery(HistoryLoadPlanDocument, { years: 1 }, { enabled: needsHistory });
  const canLoad = Boolean(planned.data?.historyLoadPlan);
  return (
    <Page title={t("title")}>
      {needsHistory && (planned.data ?? planned.error) && (
        <NextSteps isSimulated={!isEmpty} canLoad={canLoad} />
      )}
      {renderLoadPanel(needsHistory && canLoad)}
      {indices}
      <Watchlist />
      {!isEmpty && <Overview />}
    </Page>
  );
}

import type { ReactNode } from "react";
import { HistoryLoadPlanDocument, MarketOverviewDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Page } from "../components/panel.tsx";
import { NextSteps } from "./next-steps.tsx";
import { isSimulated, OVERVIEW_REFRESH, Overview } from "./overview.tsx";
import { t } from "./texts.ts";
import { Watchlist } from "./watchlist.tsx";

/** The shell supplies these panels, because their folders import this one. */
interface Props {
  readonly indices: ReactNode;
  readonly renderLoad: (offersLoad: boolean) => ReactNode;
}

export function MarketPage({ indices, renderLoad }: Props): ReactNode {
  const whole = useData(MarketOverviewDocument, {}, OVERVIEW_REFRESH).data?.marketOverview;
  const isEmpty = whole === null;
  const needsHistory = isEmpty || (whole !== undefined && isSimulated(whole));
  // A KRX key can load history, but the market stays simulated until it has done so.
  const planned = useData(HistoryLoadPlanDocument, { years: 1 }, { enabled: needsHistory });
  const canLoad = Boolean(planned.data?.historyLoadPlan);
  return (
    <Page title={t("title")}>
      {needsHistory && (planned.data ?? planned.error) && (
        <NextSteps isSimulated={!isEmpty} canLoad={canLoad} />
      )}
      {renderLoad(needsHistory && canLoad)}
      {indices}
      <Watchlist />
      {!isEmpty && <Overview />}
    </Page>
  );
}

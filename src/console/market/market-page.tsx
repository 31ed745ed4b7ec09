import type { ReactNode } from "react";
import { MarketOverviewDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Page } from "../components/panel.tsx";
import { NextSteps } from "./next-steps.tsx";
import { isSimulated, OVERVIEW_REFRESH, Overview } from "./overview.tsx";
import { t } from "./texts.ts";
import { Watchlist } from "./watchlist.tsx";

/** The shell supplies these panels, because their folders import this one. */
interface Props {
  readonly indices: ReactNode;
  readonly renderLoad: (needsHistory: boolean) => ReactNode;
}

export function MarketPage({ indices, renderLoad }: Props): ReactNode {
  const whole = useData(MarketOverviewDocument, {}, OVERVIEW_REFRESH).data?.marketOverview;
  const isEmpty = whole === null;
  return (
    <Page title={t("title")}>
      {(isEmpty || (whole && isSimulated(whole))) && <NextSteps isSimulated={!isEmpty} />}
      {renderLoad(isEmpty)}
      {indices}
      <Watchlist />
      {!isEmpty && <Overview />}
    </Page>
  );
}

import { Code } from "@mantine/core";
import type { ReactNode } from "react";
import type { HistoryLoadPlanFragment } from "../../sdk/index.ts";
import { LabeledValues, Note } from "../components/panel.tsx";
import { WarningAlert } from "../components/query-result.tsx";
import { formatNumber, formatSeconds } from "../format.ts";
import { t, tWithTags } from "./texts.ts";

export const describeLoaded = ({ unit, done, total }: HistoryLoadPlanFragment): string =>
  t(`loaded.${unit}`, { done, total });

/**
 * Shows what a download of history will fetch, the API calls and time that it needs, and the data
 * that will be missing.
 */
export function PlanSummary({ plan }: { readonly plan: HistoryLoadPlanFragment }): ReactNode {
  const tags = { code: <Code /> };
  return (
    <>
      <LabeledValues
        values={{
          [t("source")]: plan.source,
          [t("from")]: plan.from,
          [t("to")]: plan.to,
          [t("loaded")]: describeLoaded(plan),
          [t("calls")]: formatNumber(plan.calls),
          [t("time")]: plan.seconds > 0 ? formatSeconds(plan.seconds) : formatNumber(0),
        }}
      />
      {!plan.includesDelisted && <WarningAlert>{tWithTags("noDelistedStocks", tags)}</WarningAlert>}
      {plan.quotaWaits > 0 && <Note>{t("quotaWaits", { count: plan.quotaWaits })}</Note>}
      <Note>
        {plan.statementDays === null
          ? tWithTags("noStatements", tags)
          : t("statementDays", { count: plan.statementDays })}
      </Note>
    </>
  );
}

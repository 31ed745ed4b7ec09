import { Code } from "@mantine/core";
import type { ReactNode } from "react";
import type { HistoryLoadPlanFragment } from "../../sdk/index.ts";
import { Caution } from "../components/answer.tsx";
import { Facts, Note } from "../components/panel.tsx";
import { number, span } from "../format.ts";
import { rich, t } from "./texts.ts";

export const describeLoaded = ({ unit, done, total }: HistoryLoadPlanFragment): string =>
  t(`loaded.${unit}`, { done, total });

/** What a load fetches, what that costs, and what it will lack. */
export function PlanFacts({ plan }: { readonly plan: HistoryLoadPlanFragment }): ReactNode {
  const tags = { code: <Code /> };
  return (
    <>
      <Facts
        of={{
          [t("source")]: plan.source,
          [t("from")]: plan.from,
          [t("to")]: plan.to,
          [t("loaded")]: describeLoaded(plan),
          [t("calls")]: number(plan.calls),
          [t("time")]: plan.seconds > 0 ? span(plan.seconds) : number(0),
        }}
      />
      {!plan.includesDelisted && <Caution>{rich("survivorsOnly", tags)}</Caution>}
      {plan.quotaWaits > 0 && <Note>{t("quotaWaits", { count: plan.quotaWaits })}</Note>}
      <Note>
        {plan.statementDays === null
          ? rich("noStatements", tags)
          : t("statementDays", { count: plan.statementDays })}
      </Note>
    </>
  );
}

import { Button, Code } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { useHashSearch } from "../address.ts";
import { Backtest } from "../backtest/backtest.tsx";
import { Caution } from "../components/answer.tsx";
import { Facts, Note, Panel } from "../components/panel.tsx";
import { marketName } from "../market/marks.tsx";
import { type ScreenProps, useLatestDay } from "./addressed-screen.tsx";
import { type Draft, definitionOf, type Factor, type Row } from "./draft.ts";
import { labelOf } from "./labels.ts";
import { t } from "./texts.ts";

/** Says which screen is tested, above the backtest's form and result. */
export function BacktestTab({ draft }: ScreenProps): ReactNode {
  const search = useHashSearch();
  const latestDay = useLatestDay();
  const definition = definitionOf(draft);
  // Without a ranking, the picks are the first rows of the screen as it is sorted.
  const rankBy = definition?.rankBy ?? (draft.orderBy ? [draft.orderBy] : []);
  return (
    <>
      <Panel
        title={t("conditions")}
        aside={
          <Button size="xs" component={Link} href={`/screener${search}`}>
            {t("editScreen")}
          </Button>
        }
      >
        <div className="screen-summary">
          <Facts of={summaryOf(draft)} />
        </div>
        {draft.kept && (
          <Note>
            {t("keptFilter")} <Code>{JSON.stringify(draft.kept)}</Code>
          </Note>
        )}
      </Panel>
      {definition ? (
        <Backtest
          screen={{ filter: definition.filter, preset: definition.preset, rankBy }}
          latestDay={latestDay}
        />
      ) : (
        <Caution>{t("needsNumber")}</Caution>
      )}
    </>
  );
}

function summaryOf(draft: Draft): Record<string, ReactNode> {
  const { preset, rows, match, orderBy } = draft;
  const sorted = orderBy ? [{ ...orderBy, weight: "1" }] : [];
  const ranking = (draft.factors.length > 0 ? draft.factors : sorted).map(describeFactor);
  const lists: Record<string, readonly string[]> = {
    [t("startFrom")]: preset ? [labelOf(preset)] : [],
    [match === "all" ? t("matchAll") : t("matchAny")]: rows.map(describeRow),
    [t("market")]: draft.markets.map(marketName),
    [t("kinds")]: draft.kinds.map((kind) => t(`kind.${kind}`)),
    [t("sectors")]: draft.sectors,
    [t("stock")]: [draft.tradedOnly ? t("tradedOnly") : t("haltedToo")],
    [t("rankBy")]: ranking.length > 0 ? ranking : [preset ? t("presetOrder") : t("noRanking")],
  };
  return Object.fromEntries(
    Object.entries(lists)
      .filter(([, items]) => items.length > 0)
      .map(([name, items]) => [name, items.join(" · ")]),
  );
}

function describeRow({ metric, op, against, amount }: Row): string {
  const isMultiple = against !== "number" && against !== "percentile";
  const label = labelOf(metric);
  return t("describedRow", {
    metric: against === "percentile" ? t("percentileOf", { metric: label }) : label,
    comparison: t(`comparison.${op}`),
    value: isMultiple ? `${amount} × ${labelOf(against)}` : amount,
  });
}

const describeFactor = ({ metric, direction, weight }: Factor): string =>
  `${labelOf(metric)} (${t(`direction.${direction}`)}${weight === "1" ? "" : `, × ${weight}`})`;

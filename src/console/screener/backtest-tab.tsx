import { Button, Code } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { Backtest } from "../backtest/backtest.tsx";
import { LabeledValues, Note, Panel } from "../components/panel.tsx";
import { WarningAlert } from "../components/query-result.tsx";
import { useHashSearch } from "../hash-routing.ts";
import { marketName } from "../market/common.tsx";
import { type ConditionRow, type Draft, definitionOf, type Factor } from "./draft.ts";
import { labelOf } from "./labels.ts";
import { type ScreenProps, useLatestDay } from "./screen-from-url.tsx";
import { t } from "./texts.ts";

// A draft is the state of the screener's form. Its `rows` are the conditions.

/** Says which screen is tested, above the backtest's form and result. */
export function BacktestTab({ draft }: ScreenProps): ReactNode {
  const search = useHashSearch();
  const latestDay = useLatestDay();
  const definition = definitionOf(draft);
  // Without a ranking, the backtest buys the first rows of the screen as it is sorted.
  const rankBy = definition?.rankBy ?? (draft.orderBy ? [draft.orderBy] : []);
  return (
    <>
      <Panel
        title={t("conditions")}
        headerRight={
          <Button size="xs" component={Link} href={`/screener${search}`}>
            {t("editScreen")}
          </Button>
        }
      >
        <div className="screen-summary">
          <LabeledValues values={summaryOf(draft)} />
        </div>
        {draft.extraFilter && (
          <Note>
            {t("extraFilter")} <Code>{JSON.stringify(draft.extraFilter)}</Code>
          </Note>
        )}
      </Panel>
      {definition ? (
        <Backtest
          screen={{ filter: definition.filter, preset: definition.preset, rankBy }}
          latestDay={latestDay}
        />
      ) : (
        <WarningAlert>{t("needsNumber")}</WarningAlert>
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
    [t("stock")]: [draft.tradedOnly ? t("tradedOnly") : t("includesHalted")],
    [t("rankBy")]: ranking.length > 0 ? ranking : [preset ? t("presetOrder") : t("noRanking")],
  };
  return Object.fromEntries(
    Object.entries(lists)
      .filter(([, items]) => items.length > 0)
      .map(([name, items]) => [name, items.join(" · ")]),
  );
}

function describeRow({ metric, op, compareWith, amount }: ConditionRow): string {
  const isMultiple = compareWith !== "number" && compareWith !== "percentile";
  const label = labelOf(metric);
  return t("describedRow", {
    metric: compareWith === "percentile" ? t("percentileOf", { metric: label }) : label,
    comparison: t(`comparison.${op}`),
    value: isMultiple ? `${amount} × ${labelOf(compareWith)}` : amount,
  });
}

const describeFactor = ({ metric, direction, weight }: Factor): string =>
  `${labelOf(metric)} (${t(`direction.${direction}`)}${weight === "1" ? "" : `, × ${weight}`})`;

// The editor of a screen's conditions, such as "PER is below 10".
import { Button, CloseButton, NativeSelect, SegmentedControl } from "@mantine/core";
import type { ReactNode } from "react";
import type { Comparison } from "../../sdk/index.ts";
import { AmountInput } from "../components/amount-input.tsx";
import { Note } from "../components/panel.tsx";
import { COMPARISONS, type ConditionRow, type Draft, MAX_ROWS, unitOf } from "./draft.ts";
import { type Choices, descriptionOf } from "./labels.ts";
import { groupedMetrics, MetricSelect } from "./metric-select.tsx";
import type { ScreenProps } from "./screen-from-url.tsx";
import { t } from "./texts.ts";

const NEW_ROW: ConditionRow = { metric: "RSI_14", op: "LT", compareWith: "number", amount: "30" };

export function Conditions({ draft: { rows, match }, choices, onChange }: ScreenProps): ReactNode {
  return (
    <>
      {rows.map((row, index) => (
        <ConditionFields
          // biome-ignore lint/suspicious/noArrayIndexKey: every field of a row is controlled
          key={index}
          row={row}
          number={index + 1}
          choices={choices}
          onChange={(changed) =>
            onChange(
              { rows: rows.with(index, { ...row, ...changed }) },
              // Names the field being typed in, so its keystrokes make one step of browser history.
              changed.amount !== undefined && !changed.compareWith ? `amount ${index}` : undefined,
            )
          }
          onRemove={() => onChange({ rows: rows.toSpliced(index, 1) })}
        />
      ))}
      <div className="fields">
        <Button
          disabled={rows.length >= MAX_ROWS}
          onClick={() => onChange({ rows: [...rows, NEW_ROW] })}
        >
          {t("addCondition")}
        </Button>
        {rows.length > 1 && (
          <SegmentedControl
            aria-label={t("conditionsToMatch")}
            data={[
              { value: "all", label: t("matchAll") },
              { value: "any", label: t("matchAny") },
            ]}
            value={match}
            onChange={(value) => onChange({ match: value as Draft["match"] })}
          />
        )}
      </div>
    </>
  );
}

interface FieldsProps {
  readonly row: ConditionRow;
  readonly number: number;
  readonly choices: Choices;
  readonly onChange: (changed: Partial<ConditionRow>) => void;
  readonly onRemove: () => void;
}

function ConditionFields({ row, number, choices, onChange, onRemove }: FieldsProps): ReactNode {
  const multiples = groupedMetrics(choices).map(({ group, items }) => ({
    group,
    items: items.map(({ value, label }) => ({ value, label: `× ${label}` })),
  }));
  return (
    <fieldset className="fields" aria-label={t("condition", { number })}>
      <MetricSelect
        label={t("metric")}
        choices={choices}
        value={row.metric}
        onChange={(metric) => onChange({ metric })}
      />
      <NativeSelect
        aria-label={t("comparison")}
        data={COMPARISONS.map((value) => ({ value, label: t(`comparison.${value}`) }))}
        value={row.op}
        onChange={({ target }) => onChange({ op: target.value as Comparison })}
      />
      <AmountInput
        aria-label={t("amount")}
        w={130}
        placeholder={t("amountExamples")}
        unit={unitOf(row)}
        value={row.amount}
        onChange={(amount) => onChange({ amount })}
      />
      <NativeSelect
        aria-label={t("comparedWith")}
        w={170}
        data={[
          { value: "number", label: t("asNumber") },
          { value: "percentile", label: t("asPercentile") },
          ...multiples,
        ]}
        value={row.compareWith}
        onChange={({ target }) => {
          const compareWith = target.value as ConditionRow["compareWith"];
          onChange({ compareWith, amount: amountAfterChange(row, compareWith) });
        }}
      />
      <CloseButton size={36} iconSize={18} aria-label={t("remove")} onClick={onRemove} />
      <div className="side-note">
        <Note>
          {row.compareWith === "percentile"
            ? t("percentileNote")
            : descriptionOf(row.metric, choices)}
        </Note>
      </div>
    </fieldset>
  );
}

/**
 * The amount to show after `compareWith` changes. The old number would have another meaning, so it
 * is reset, unless it was and still is a multiple of a metric.
 */
function amountAfterChange(row: ConditionRow, compareWith: ConditionRow["compareWith"]): string {
  if (compareWith === "number") return "";
  if (compareWith === "percentile") return row.op.startsWith("GT") ? "80" : "20";
  return row.compareWith === "number" || row.compareWith === "percentile" ? "1" : row.amount;
}

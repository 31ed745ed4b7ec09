import { Button, CloseButton, NativeSelect, SegmentedControl } from "@mantine/core";
import type { ReactNode } from "react";
import type { Comparison, Metric } from "../../sdk/index.ts";
import { AmountInput } from "../components/amount-input.tsx";
import { Note } from "../components/panel.tsx";
import type { Draft, Row } from "./draft.ts";
import { descriptionOf, labelOf } from "./labels.ts";
import { t } from "./texts.ts";

const COMPARISONS: readonly Comparison[] = [
  "GT",
  "GTE",
  "LT",
  "LTE",
  "EQ",
  "CROSSES_ABOVE",
  "CROSSES_BELOW",
];

interface Props {
  readonly draft: Draft;
  readonly metrics: readonly { name: string; description: string | null }[];
  readonly onChange: (change: Partial<Draft>) => void;
}

export function Conditions({ draft: { rows, match }, metrics, onChange }: Props): ReactNode {
  const choices = metrics.map(({ name }) => ({ value: name, label: labelOf(name) }));
  return (
    <>
      {rows.map((row, index) => {
        const change = (changed: Partial<Row>): void =>
          onChange({ rows: rows.with(index, { ...row, ...changed }) });
        return (
          <fieldset
            // biome-ignore lint/suspicious/noArrayIndexKey: every field of a row is controlled
            key={index}
            className="fields"
            aria-label={t("condition", { number: index + 1 })}
          >
            <NativeSelect
              aria-label={t("metric")}
              data={choices}
              value={row.metric}
              onChange={({ target }) => change({ metric: target.value as Metric })}
            />
            <NativeSelect
              aria-label={t("comparison")}
              data={COMPARISONS.map((value) => ({ value, label: t(`comparison.${value}`) }))}
              value={row.op}
              onChange={({ target }) => change({ op: target.value as Comparison })}
            />
            <AmountInput
              aria-label={t("amount")}
              w={130}
              placeholder={t("amountExamples")}
              value={row.amount}
              onChange={(amount) => change({ amount })}
            />
            <NativeSelect
              aria-label={t("comparedWith")}
              w={170}
              data={[
                { value: "", label: t("asNumber") },
                ...choices.map(({ value, label }) => ({ value, label: `× ${label}` })),
              ]}
              value={row.other ?? ""}
              onChange={({ target }) =>
                change(
                  target.value
                    ? { other: target.value as Metric, amount: row.other ? row.amount : "1" }
                    : { other: undefined, amount: "" },
                )
              }
            />
            <CloseButton
              size={36}
              iconSize={18}
              aria-label={t("remove")}
              onClick={() => onChange({ rows: rows.toSpliced(index, 1) })}
            />
            <div className="beside">
              <Note>{descriptionOf(row.metric, metrics)}</Note>
            </div>
          </fieldset>
        );
      })}
      <div className="fields">
        <Button
          onClick={() =>
            onChange({ rows: [...rows, { metric: "RSI_14", op: "LT", amount: "30" }] })
          }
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

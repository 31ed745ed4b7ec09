import { Button, CloseButton, NativeSelect, SegmentedControl, TextInput } from "@mantine/core";
import type { ReactNode } from "react";
import type { Comparison, Metric } from "../../sdk/index.ts";
import { Note } from "../components/panel.tsx";
import { type Draft, parseAmount, type Row } from "./draft.ts";
import { labelOf } from "./labels.ts";

const COMPARISONS: Readonly<Record<Comparison, string>> = {
  GT: "is above",
  GTE: "is at least",
  LT: "is below",
  LTE: "is at most",
  EQ: "equals",
  CROSSES_ABOVE: "crosses above",
  CROSSES_BELOW: "crosses below",
};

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
          // biome-ignore lint/suspicious/noArrayIndexKey: every field of a row is controlled
          <fieldset key={index} className="fields" aria-label={`Condition ${index + 1}`}>
            <NativeSelect
              aria-label="Metric"
              data={choices}
              value={row.metric}
              onChange={({ target }) => change({ metric: target.value as Metric })}
            />
            <NativeSelect
              aria-label="Comparison"
              data={Object.entries(COMPARISONS).map(([value, label]) => ({ value, label }))}
              value={row.op}
              onChange={({ target }) => change({ op: target.value as Comparison })}
            />
            <TextInput
              aria-label="Amount"
              w={120}
              placeholder="30, 5b, 2조"
              value={row.amount}
              error={parseAmount(row.amount) === undefined}
              onChange={({ target }) => change({ amount: target.value })}
            />
            <NativeSelect
              aria-label="Compared with"
              w={170}
              data={[
                { value: "", label: "as a number" },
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
              aria-label="Remove"
              onClick={() => onChange({ rows: rows.toSpliced(index, 1) })}
            />
            <div className="beside">
              <Note>
                {metrics.find(({ name }) => name === row.metric)?.description?.replaceAll("`", "")}
              </Note>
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
          Add a condition
        </Button>
        {rows.length > 1 && (
          <SegmentedControl
            aria-label="Conditions to match"
            data={[
              { value: "all", label: "Match all" },
              { value: "any", label: "Match any" },
            ]}
            value={match}
            onChange={(value) => onChange({ match: value as Draft["match"] })}
          />
        )}
      </div>
    </>
  );
}

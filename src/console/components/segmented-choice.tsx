import { SegmentedControl } from "@mantine/core";
import type { ReactNode } from "react";

interface Props<Value extends string> {
  readonly label: string;
  readonly values: readonly Value[];
  readonly labelOf: (value: Value) => string;
  readonly value: Value;
  readonly onChange: (value: Value) => void;
}

/** A row of buttons of which one is chosen. */
export function SegmentedChoice<Value extends string>({
  label,
  values,
  labelOf,
  value,
  onChange,
}: Props<Value>): ReactNode {
  return (
    <SegmentedControl
      size="xs"
      aria-label={label}
      data={values.map((one) => ({ value: one, label: labelOf(one) }))}
      value={value}
      onChange={(chosen) => onChange(chosen as Value)}
    />
  );
}

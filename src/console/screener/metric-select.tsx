import { type ComboboxItem, MultiSelect, type OptionsFilter, Select } from "@mantine/core";
import type { ReactNode } from "react";
import type { Metric, MetricGroup } from "../../sdk/index.ts";
import { type Choices, labelOf } from "./labels.ts";
import { t } from "./texts.ts";

const GROUPS: readonly MetricGroup[] = [
  "PRICE",
  "VOLUME",
  "VALUATION",
  "PROFITABILITY",
  "GROWTH",
  "STABILITY",
  "AMOUNTS",
  "MOMENTUM",
  "TREND",
  "VOLATILITY",
];

/** The library's scroll area needs a style element, which the content security policy forbids. */
export const DROPDOWN_PROPS = {
  withScrollArea: false,
  styles: { dropdown: { maxHeight: 300, overflowY: "auto" } },
  comboboxProps: { keepMounted: false },
} as const;

export const groupedMetrics = ({ metrics }: Choices): { group: string; items: ComboboxItem[] }[] =>
  GROUPS.map((group) => ({
    group: t(`group.${group}`),
    items: metrics
      .filter((info) => info.group === group)
      .map(({ metric }) => ({ value: metric, label: labelOf(metric) })),
  }));

const normalize = (text: string): string => text.toLowerCase().replace(/[\s_]/g, "");

/** Finds a metric by its label, its name in the API, or its group. A closer match comes first. */
const searchMetrics: OptionsFilter = ({ options, search }) => {
  const searchText = normalize(search);
  const prefixScore = ({ label }: ComboboxItem): number =>
    Number(normalize(label).startsWith(searchText));
  return options
    .filter((option) => "group" in option)
    .map(({ group, items }) => ({
      group,
      items: items
        .filter(({ label, value }) =>
          [label, value, group].some((text) => normalize(text).includes(searchText)),
        )
        .sort((a, b) => prefixScore(b) - prefixScore(a)),
    }))
    .filter(({ items }) => items.length > 0)
    .sort((a, b) => Number(b.items.some(prefixScore)) - Number(a.items.some(prefixScore)));
};

interface Props<Value> {
  readonly label: string;
  readonly choices: Choices;
  readonly value: Value;
  readonly onChange: (value: Value) => void;
}

/** Chooses one metric, from groups or by typing. */
export function MetricSelect({ label, choices, value, onChange }: Props<Metric>): ReactNode {
  return (
    <Select
      {...DROPDOWN_PROPS}
      aria-label={label}
      w={250}
      searchable
      selectFirstOptionOnChange
      allowDeselect={false}
      data={groupedMetrics(choices)}
      filter={searchMetrics}
      nothingFoundMessage={t("noSuchMetric")}
      value={value}
      onFocus={({ target }) => target.select()}
      onChange={(metric) => metric && onChange(metric as Metric)}
    />
  );
}

export function MetricsSelect({
  label,
  choices,
  value,
  onChange,
}: Props<readonly Metric[]>): ReactNode {
  return (
    <MultiSelect
      {...DROPDOWN_PROPS}
      label={label}
      description={t("columnsNote")}
      searchable
      selectFirstOptionOnChange
      data={groupedMetrics(choices)}
      filter={searchMetrics}
      nothingFoundMessage={t("noSuchMetric")}
      value={[...value]}
      onChange={(metrics) => onChange(metrics as Metric[])}
    />
  );
}

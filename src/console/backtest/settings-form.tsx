// The form for a backtest's period, rebalancing, capital and costs.
import { Button, NativeSelect, TextInput } from "@mantine/core";
import type { ChangeEvent, ReactNode } from "react";
import { AmountInput } from "../components/amount-input.tsx";
import { Form } from "../components/form.tsx";
import { Note } from "../components/panel.tsx";
import { indexName } from "../indices/indices-panel.tsx";
import { BENCHMARKS, REBALANCES, type SettingName, type Settings } from "./settings.ts";
import { t } from "./texts.ts";

interface Props {
  readonly settings: Settings;
  readonly isRunning: boolean;
  readonly onChange: (changed: Partial<Settings>) => void;
  readonly onRun: () => void;
  readonly onCancel: () => void;
}

export function SettingsForm({ settings, isRunning, onChange, onRun, onCancel }: Props): ReactNode {
  const field = (name: SettingName) => ({
    label: t(`setting.${name}`),
    value: settings[name],
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLSelectElement>) =>
      onChange({ [name]: target.value }),
  });
  const numberField = (name: SettingName) => ({
    ...field(name),
    onChange: (text: string) => onChange({ [name]: text }),
  });
  return (
    <Form layout="stack" onSubmit={onRun}>
      <div className="backtest-form">
        <TextInput {...field("from")} type="date" max="9999-12-31" />
        <TextInput {...field("to")} type="date" max="9999-12-31" />
        <AmountInput {...numberField("hold")} />
        <NativeSelect
          {...field("rebalance")}
          data={REBALANCES.map((value) => ({ value, label: t(`rebalance.${value}`) }))}
        />
        <NativeSelect
          {...field("benchmark")}
          data={[
            ...BENCHMARKS.map((value) => ({ value, label: indexName(value) })),
            { value: "", label: t("none") },
          ]}
        />
        <AmountInput {...numberField("capital")} />
        <AmountInput {...numberField("fee")} unit="%" />
        <AmountInput {...numberField("slippage")} unit="%" />
        <AmountInput {...numberField("maxTradedValue")} unit="%" placeholder={t("none")} />
        <AmountInput {...numberField("riskFree")} unit="%" />
      </div>
      <Note>{t("rules")}</Note>
      <div className="fields">
        <Button type="submit" variant="filled" loading={isRunning}>
          {t("run")}
        </Button>
        {isRunning && <Button onClick={onCancel}>{t("cancel")}</Button>}
      </div>
    </Form>
  );
}

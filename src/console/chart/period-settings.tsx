import { Button, Modal } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { AmountInput } from "../components/amount-input.tsx";
import { Form } from "../components/form.tsx";
import { ErrorAlert } from "../components/query-result.tsx";
import { parseAmount } from "../parse-amount.ts";
import { DEFAULT_PERIODS, type Periods } from "./indicators.ts";
import { t } from "./texts.ts";

const NAMES = Object.keys(DEFAULT_PERIODS) as (keyof Periods)[];
const MIN_PERIOD = 2;
const MAX_PERIOD = 1000;

interface Props {
  readonly periods: Periods;
  readonly onChange: (periods: Periods) => void;
}

/** A button that opens the form for the indicators' periods. */
export function PeriodSettings({ periods, onChange }: Props): ReactNode {
  const [typed, setTyped] = useState<Partial<Record<keyof Periods, string>>>();
  const [message, setMessage] = useState<string>();
  const textOf = (name: keyof Periods): string => typed?.[name] ?? String(periods[name]);
  function close(): void {
    setTyped(undefined);
    setMessage(undefined);
  }
  function apply(chosen: Periods): void {
    const problem = validationErrorOf(chosen);
    setMessage(problem);
    if (problem) return;
    onChange(chosen);
    close();
  }
  function submit(): void {
    const chosen = { ...periods };
    for (const name of NAMES) chosen[name] = parseAmount(textOf(name)) ?? Number.NaN;
    apply(chosen);
  }
  return (
    <>
      <Button size="compact-xs" onClick={() => setTyped({})}>
        {t("periods")}
      </Button>
      <Modal title={t("periodsTitle")} opened={typed !== undefined} onClose={close}>
        <Form layout="stack" onSubmit={submit}>
          <div className="two-columns">
            {NAMES.map((name) => (
              <AmountInput
                key={name}
                label={t(`period.${name}`)}
                required
                withAsterisk={false}
                value={textOf(name)}
                onChange={(text) => setTyped({ ...typed, [name]: text })}
              />
            ))}
          </div>
          <ErrorAlert error={message ? { message } : undefined} />
          <Button type="submit" variant="filled">
            {t("apply")}
          </Button>
          <Button onClick={() => apply(DEFAULT_PERIODS)}>{t("defaults")}</Button>
        </Form>
      </Modal>
    </>
  );
}

function validationErrorOf(periods: Periods): string | undefined {
  const isAllowed = (period: number): boolean =>
    Number.isInteger(period) && period >= MIN_PERIOD && period <= MAX_PERIOD;
  const wrong = NAMES.find((name) => !isAllowed(periods[name]));
  if (wrong) {
    return t("badPeriod", { field: t(`period.${wrong}`), min: MIN_PERIOD, max: MAX_PERIOD });
  }
  return periods.macdFast < periods.macdSlow ? undefined : t("badMacd");
}

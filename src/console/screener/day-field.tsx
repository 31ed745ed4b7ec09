import { ActionIcon, Group, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { MarketDayDocument } from "../../sdk/index.ts";
import { tickscan } from "../api/client.ts";
import { ErrorAlert } from "../components/query-result.tsx";
import { type ScreenProps, useLatestDay } from "./screen-from-url.tsx";
import { t } from "./texts.ts";

const DAY_MS = 86_400_000;
/** The exchange has never been closed for this many days in a row. */
const MAX_CLOSED_DAYS = 30;

type Step = 1 | -1;

const addDays = (day: string, count: number): string =>
  new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);

/** The nearest trading day in the direction of `step`. It may be `day` itself. */
async function firstOpenDay(day: string, step: Step): Promise<string> {
  for (let count = 0; count < MAX_CLOSED_DAYS; count++) {
    const date = addDays(day, count * step);
    const { data } = await tickscan.query(MarketDayDocument, { date });
    if (data.marketDay.open) return date;
  }
  return day;
}

/** The day of the screen, with buttons for the trading days before and after it. */
export function DayField({ draft: { asOf }, onChange }: ScreenProps): ReactNode {
  const latest = useLatestDay();
  const day = asOf ?? latest;
  const move = useMutation({
    mutationFn: async ({ from, step }: { from: string; step: Step }) => {
      // A closed day shows the trading day before it, so a step back starts from that one.
      const shown = step < 0 ? await firstOpenDay(from, step) : from;
      return firstOpenDay(addDays(shown, step), step);
    },
  });
  const button = (step: Step, label: string, isPossible: boolean): ReactNode => (
    <ActionIcon
      variant="default"
      size={36}
      aria-label={label}
      title={label}
      disabled={!isPossible}
      onClick={() =>
        day && move.mutate({ from: day, step }, { onSuccess: (next) => onChange({ asOf: next }) })
      }
    >
      {step < 0 ? "‹" : "›"}
    </ActionIcon>
  );
  return (
    <Group gap={4} align="end">
      <TextInput
        type="date"
        label={t("day")}
        max="9999-12-31"
        value={asOf ?? ""}
        // "day" names this field, so that its keystrokes make one step in the browser's history.
        onChange={({ target }) => onChange({ asOf: target.value || undefined }, "day")}
      />
      {button(-1, t("previousDay"), !!day)}
      {button(1, t("nextDay"), !!day && !!latest && day < latest)}
      <ErrorAlert error={move.error} />
    </Group>
  );
}

import { Chip, Group } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { type ReactNode, useMemo, useState } from "react";
import { MinuteBarsDocument, StockChartDocument, type StockNameFragment } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { EmptyState, Note, Panel } from "../components/panel.tsx";
import { QueryResult, WarningAlert } from "../components/query-result.tsx";
import { SegmentedChoice } from "../components/segmented-choice.tsx";
import { SimulatedBadge } from "../market/common.tsx";
import { Candles } from "./candles.tsx";
import { DEFAULT_PERIODS, INDICATORS } from "./indicators.ts";
import { PeriodSettings } from "./period-settings.tsx";
import { indexOfDay, minuteSlotsOf, slotsOf } from "./slots.ts";
import { t } from "./texts.ts";

const INITIAL_BARS = 500;
const MAX_BARS = 10_000;
const REFRESH_MS = 30_000;
const DAY_MS = 86_400_000;
const DAYS_PER_MONTH = 31;
const NO_INDICATORS: readonly string[] = [];

const RANGE_MONTHS = { "1m": 1, "3m": 3, "6m": 6, "1y": 12, "3y": 36, all: Infinity };
type Range = keyof typeof RANGE_MONTHS;

/** For each interval, the trading days in one bar, and the range that it opens with. */
const INTERVALS = {
  MINUTE: { daysPerBar: 0, range: "all" },
  DAY: { daysPerBar: 1, range: "6m" },
  WEEK: { daysPerBar: 5, range: "3y" },
  MONTH: { daysPerBar: 21, range: "all" },
} as const;
type Interval = keyof typeof INTERVALS;

interface Props {
  readonly stock: StockNameFragment;
  /** A day to mark, such as the day of the screen from which the user came. */
  readonly markedDay?: string;
}

/** A stock's chart with its controls. */
export function ChartPanel({ stock: { code, simulated }, markedDay }: Props): ReactNode {
  const [interval, setInterval] = useState<Interval>("DAY");
  const [range, setRange] = useState<Range>(INTERVALS.DAY.range);
  const [basis, setBasis] = useState<"adjusted" | "raw">("adjusted");
  // "Means" is the stored name of the moving averages.
  const [shownIndicators, setShownIndicators] = useStoredSetting("indicators", ["Means", "RSI"]);
  const [periods, setPeriods] = useStoredSetting("periods", DEFAULT_PERIODS);
  const [isLogarithmic, setIsLogarithmic] = useStoredSetting("logScale", false);

  const isMinutes = interval === "MINUTE";
  const { daysPerBar } = INTERVALS[interval];
  const months = RANGE_MONTHS[range];
  const last = barsNeeded(months, daysPerBar, markedDay);
  const chart = useApiQuery(
    StockChartDocument,
    {
      code,
      interval: isMinutes ? "DAY" : interval,
      adjusted: basis === "adjusted",
      last,
      ...periods,
    },
    { refreshMs: REFRESH_MS, enabled: !isMinutes },
  );
  const minutes = useApiQuery(
    MinuteBarsDocument,
    { code, date: markedDay },
    { refreshMs: REFRESH_MS, enabled: isMinutes },
  );
  const bars = isMinutes ? undefined : chart.data?.stock?.bars;
  const minuteBars = minutes.data?.stock?.minuteBars;
  // A slot is one position on the time axis: a bar, or a part of a gap.
  const slots = useMemo(
    () => (bars ? slotsOf(bars, daysPerBar) : minuteSlotsOf(minuteBars ?? [])),
    [bars, daysPerBar, minuteBars],
  );

  return (
    <Panel
      title={t("chart")}
      headerRight={
        <>
          {(simulated || bars?.nodes.some(({ source }) => source === "SIMULATED")) && (
            <SimulatedBadge />
          )}
          <SegmentedChoice
            label={t("interval")}
            values={Object.keys(INTERVALS) as Interval[]}
            labelOf={(value) => t(`interval.${value}`)}
            value={interval}
            onChange={(value) => {
              setInterval(value);
              setRange(INTERVALS[value].range);
            }}
          />
          {!isMinutes && (
            <SegmentedChoice
              label={t("basis")}
              values={["adjusted", "raw"]}
              labelOf={(value) => t(`basis.${value}`)}
              value={basis}
              onChange={setBasis}
            />
          )}
        </>
      }
    >
      {bars && markedDay && slots.length > 0 && indexOfDay(slots, markedDay) < 0 && (
        <WarningAlert>{t("noMarkedBar", { date: markedDay })}</WarningAlert>
      )}
      <QueryResult<object> query={isMinutes ? minutes : chart}>
        {() =>
          slots.length > 0 ? (
            <Candles
              key={`${interval} ${basis} ${last}`}
              slots={slots}
              shownIndicators={isMinutes ? NO_INDICATORS : shownIndicators}
              periods={periods}
              months={months}
              isLogarithmic={isLogarithmic}
              showsTime={isMinutes}
              markedDay={markedDay}
            />
          ) : (
            <EmptyState>{isMinutes ? t("noMinutes") : t("noBars")}</EmptyState>
          )
        }
      </QueryResult>
      <Group justify="space-between" gap="xs">
        {isMinutes ? (
          <Note>{t("minutesNote")}</Note>
        ) : (
          <Group gap={6} role="group" aria-label={t("indicators")}>
            <Chip.Group multiple value={shownIndicators} onChange={setShownIndicators}>
              {INDICATORS.map(({ name }) => (
                <Chip key={name} value={name} size="xs" variant="light">
                  {t(`indicator.${name}`)}
                </Chip>
              ))}
            </Chip.Group>
            <PeriodSettings periods={periods} onChange={setPeriods} />
          </Group>
        )}
        <Group gap={6}>
          <Chip size="xs" variant="light" checked={isLogarithmic} onChange={setIsLogarithmic}>
            {t("logScale")}
          </Chip>
          {!isMinutes && (
            <SegmentedChoice
              label={t("range")}
              values={Object.keys(RANGE_MONTHS) as Range[]}
              labelOf={(value) => t(`range.${value}`)}
              value={range}
              onChange={setRange}
            />
          )}
        </Group>
      </Group>
      {last === MAX_BARS && bars?.pageInfo.hasPreviousPage && (
        <Note>{t("latestBars", { count: last })}</Note>
      )}
    </Panel>
  );
}

/** State that this browser keeps for every stock's chart. */
function useStoredSetting<Value>(
  name: string,
  defaultValue: Value,
): [Value, (value: Value) => void] {
  const [value, setValue] = useLocalStorage({
    key: `tickscan.${name}`,
    defaultValue,
    getInitialValueInEffect: false,
  });
  return [value, setValue];
}

/** A short history loads faster, so the full one is loaded only when the view may need it. */
function barsNeeded(months: number, daysPerBar: number, markedDay: string | undefined): number {
  const daysSinceMark = markedDay ? (Date.now() - Date.parse(markedDay)) / DAY_MS : 0;
  const calendarDays = Math.max(0, daysSinceMark) + months * DAYS_PER_MONTH;
  return calendarDays <= INITIAL_BARS * daysPerBar ? INITIAL_BARS : MAX_BARS;
}

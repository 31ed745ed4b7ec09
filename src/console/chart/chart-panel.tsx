import { Chip, Group } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { type ReactNode, useMemo, useState } from "react";
import { MinuteBarsDocument, StockChartDocument, type StockNameFragment } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer, Caution } from "../components/answer.tsx";
import { Empty, Note, Panel } from "../components/panel.tsx";
import { Segments } from "../components/segments.tsx";
import { Simulated } from "../market/marks.tsx";
import { Candles } from "./candles.tsx";
import { DEFAULT_PERIODS, INDICATORS } from "./indicators.ts";
import { PeriodSettings } from "./period-settings.tsx";
import { indexOfDay, minuteSlotsOf, slotsOf } from "./slots.ts";
import { t } from "./texts.ts";

const FIRST_BARS = 500;
const MOST_BARS = 10_000;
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
  const [shown, setShown] = useRemembered("indicators", ["Means", "RSI"]);
  const [periods, setPeriods] = useRemembered("periods", DEFAULT_PERIODS);
  const [isLogarithmic, setIsLogarithmic] = useRemembered("logScale", false);

  const isMinutes = interval === "MINUTE";
  const { daysPerBar } = INTERVALS[interval];
  const months = RANGE_MONTHS[range];
  const last = barsNeeded(months, daysPerBar, markedDay);
  const chart = useData(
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
  const minutes = useData(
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
      aside={
        <>
          {(simulated || bars?.nodes.some(({ source }) => source === "SIMULATED")) && <Simulated />}
          <Segments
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
            <Segments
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
        <Caution>{t("noMarkedBar", { date: markedDay })}</Caution>
      )}
      <Answer<object> of={isMinutes ? minutes : chart}>
        {() =>
          slots.length > 0 ? (
            <Candles
              key={`${interval} ${basis} ${last}`}
              slots={slots}
              shown={isMinutes ? NO_INDICATORS : shown}
              periods={periods}
              months={months}
              isLogarithmic={isLogarithmic}
              showsTime={isMinutes}
              markedDay={markedDay}
            />
          ) : (
            <Empty>{isMinutes ? t("noMinutes") : t("noBars")}</Empty>
          )
        }
      </Answer>
      <Group justify="space-between" gap="xs">
        {isMinutes ? (
          <Note>{t("minutesNote")}</Note>
        ) : (
          <Group gap={6} role="group" aria-label={t("indicators")}>
            <Chip.Group multiple value={shown} onChange={setShown}>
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
            <Segments
              label={t("range")}
              values={Object.keys(RANGE_MONTHS) as Range[]}
              labelOf={(value) => t(`range.${value}`)}
              value={range}
              onChange={setRange}
            />
          )}
        </Group>
      </Group>
      {last === MOST_BARS && bars?.pageInfo.hasPreviousPage && (
        <Note>{t("latestBars", { count: last })}</Note>
      )}
    </Panel>
  );
}

/** State that this browser keeps for every stock's chart. */
function useRemembered<Value>(name: string, defaultValue: Value): [Value, (value: Value) => void] {
  const [value, setValue] = useLocalStorage({
    key: `tickscan.${name}`,
    defaultValue,
    getInitialValueInEffect: false,
  });
  return [value, setValue];
}

/** Few bars load faster, so all are loaded only when the view may reach beyond the first few. */
function barsNeeded(months: number, daysPerBar: number, markedDay: string | undefined): number {
  const daysSinceMark = markedDay ? (Date.now() - Date.parse(markedDay)) / DAY_MS : 0;
  const calendarDays = Math.max(0, daysSinceMark) + months * DAYS_PER_MONTH;
  return calendarDays <= FIRST_BARS * daysPerBar ? FIRST_BARS : MOST_BARS;
}

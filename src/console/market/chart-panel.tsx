import { Button, Chip, Group, SegmentedControl } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { type ReactNode, useState } from "react";
import { ChartDocument, type Interval } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer } from "../components/answer.tsx";
import { Empty, Note, Panel } from "../components/panel.tsx";
import { count } from "../format.ts";
import { Candles } from "./candles.tsx";
import { INDICATORS } from "./indicators.ts";
import { Simulated } from "./marks.tsx";

const FIRST_BARS = 500;
const MOST_BARS = 10_000;

const INTERVALS: { value: Interval; label: string }[] = [
  { value: "DAY", label: "Day" },
  { value: "WEEK", label: "Week" },
  { value: "MONTH", label: "Month" },
];

export function ChartPanel({ code }: { readonly code: string }): ReactNode {
  const [interval, setInterval] = useState<Interval>("DAY");
  const [basis, setBasis] = useState("Adjusted");
  const [last, setLast] = useState(FIRST_BARS);
  const [shown, setShown] = useLocalStorage({
    key: "tickscan.indicators",
    defaultValue: ["Means", "RSI"],
    getInitialValueInEffect: false,
  });
  const chart = useData(
    ChartDocument,
    { code, interval, adjusted: basis === "Adjusted", last },
    { refreshMs: 30_000 },
  );
  const bars = chart.data?.stock?.bars;
  return (
    <Panel
      title="Chart"
      aside={
        <>
          {bars?.nodes.some(({ source }) => source === "SIMULATED") && <Simulated />}
          <SegmentedControl
            size="xs"
            aria-label="Interval"
            data={INTERVALS}
            value={interval}
            onChange={(value) => setInterval(value as Interval)}
          />
          <SegmentedControl
            size="xs"
            aria-label="Prices"
            data={["Adjusted", "Raw"]}
            value={basis}
            onChange={setBasis}
          />
        </>
      }
    >
      <Answer of={chart}>
        {() =>
          bars?.nodes.length ? (
            <Candles key={`${interval} ${basis} ${last}`} bars={bars.nodes} shown={shown} />
          ) : (
            <Empty>
              No bars are stored for this stock. Import a price file, or set KIS keys to fetch them.
            </Empty>
          )
        }
      </Answer>
      <Group justify="space-between" gap="xs">
        <Chip.Group multiple value={shown} onChange={setShown}>
          <Group gap={6} role="group" aria-label="Indicators">
            {INDICATORS.map(({ name, label = name }) => (
              <Chip key={name} value={name} size="xs" variant="light">
                {label}
              </Chip>
            ))}
          </Group>
        </Chip.Group>
        {bars?.pageInfo.hasPreviousPage &&
          (last < MOST_BARS ? (
            <Button size="compact-xs" onClick={() => setLast(MOST_BARS)}>
              Load earlier bars
            </Button>
          ) : (
            <Note>The latest {count(last, "bar")}</Note>
          ))}
      </Group>
    </Panel>
  );
}

import { Tooltip } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import type { ReactNode } from "react";
import type { PipelineFragment, RunFragment } from "../../sdk/index.ts";
import { StatusBadge } from "./status-badge.tsx";

const WIDTH = 148;
const HEIGHT = 54;
const GAP = 24;

interface Props {
  readonly tasks: PipelineFragment["tasks"];
  readonly states?: RunFragment["tasks"];
}

interface Place {
  readonly step: number;
  readonly lane: number;
}

/** Tasks come after those they depend on, so one pass puts each a step behind its last parent. */
function placesOf(tasks: Props["tasks"]): Map<string, Place> {
  const places = new Map<string, Place>();
  for (const { name, after } of tasks) {
    const step = Math.max(-1, ...after.map((parent) => places.get(parent)?.step ?? -1)) + 1;
    places.set(name, {
      step,
      lane: [...places.values()].filter((place) => place.step === step).length,
    });
  }
  return places;
}

/** Runs from left to right, or downwards where that would not fit. */
export function TaskGraph({ tasks, states }: Props): ReactNode {
  const { ref, width: room } = useElementSize();
  const places = placesOf(tasks);
  const steps = Math.max(...[...places.values()].map(({ step }) => step)) + 1;
  const across = room === 0 || steps * (WIDTH + GAP) - GAP <= room;
  const cornerOf = (name: string): { left: number; top: number } => {
    const { step, lane } = places.get(name) as Place;
    return across
      ? { left: step * (WIDTH + GAP), top: lane * (HEIGHT + GAP / 2) }
      : { left: lane * (WIDTH + GAP / 2), top: step * (HEIGHT + GAP) };
  };
  const edge = (parent: string, child: string): string => {
    const [from, to] = [cornerOf(parent), cornerOf(child)];
    return across
      ? `M${from.left + WIDTH},${from.top + HEIGHT / 2} h${GAP / 2} V${to.top + HEIGHT / 2} H${to.left} m-5,-4 l5,4 l-5,4`
      : `M${from.left + WIDTH / 2},${from.top + HEIGHT} v${GAP / 2} H${to.left + WIDTH / 2} V${to.top} m-4,-5 l4,5 l4,-5`;
  };
  const height = Math.max(...tasks.map(({ name }) => cornerOf(name).top)) + HEIGHT;
  return (
    <div ref={ref} className="graph" style={{ height }}>
      <svg aria-hidden="true">
        <path
          d={tasks
            .flatMap(({ name, after }) => after.map((parent) => edge(parent, name)))
            .join(" ")}
        />
      </svg>
      <ol aria-label="Tasks">
        {tasks.map(({ name, description, after }) => {
          const status = states?.find((state) => state.name === name)?.status;
          const needs = after.length > 0 ? ` After ${after.join(" and ")}.` : "";
          return (
            <Tooltip
              key={name}
              label={description + needs}
              multiline
              maw={300}
              events={{ hover: true, focus: true, touch: true }}
            >
              <li
                // biome-ignore lint/a11y/noNoninteractiveTabindex: focus shows the task's description
                tabIndex={0}
                data-status={status}
                style={{ ...cornerOf(name), width: WIDTH, height: HEIGHT }}
              >
                {name}
                {status && <StatusBadge status={status} />}
              </li>
            </Tooltip>
          );
        })}
      </ol>
    </div>
  );
}

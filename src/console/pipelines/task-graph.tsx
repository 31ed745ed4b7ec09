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

interface Position {
  readonly step: number;
  readonly lane: number;
}

/**
 * Places each task one step after its last parent. One pass is enough, because tasks are sorted by
 * dependency.
 */
function positionsOf(tasks: Props["tasks"]): Map<string, Position> {
  const positions = new Map<string, Position>();
  for (const { name, after } of tasks) {
    const step = Math.max(-1, ...after.map((parent) => positions.get(parent)?.step ?? -1)) + 1;
    positions.set(name, {
      step,
      lane: [...positions.values()].filter((position) => position.step === step).length,
    });
  }
  return positions;
}

/** Draws the tasks from left to right, or from top to bottom if they would not fit. */
export function TaskGraph({ tasks, states }: Props): ReactNode {
  const { ref, width: availableWidth } = useElementSize();
  const positions = positionsOf(tasks);
  const steps = Math.max(...[...positions.values()].map(({ step }) => step)) + 1;
  const isHorizontal = availableWidth === 0 || steps * (WIDTH + GAP) - GAP <= availableWidth;
  const cornerOf = (name: string): { left: number; top: number } => {
    const { step, lane } = positions.get(name) as Position;
    return isHorizontal
      ? { left: step * (WIDTH + GAP), top: lane * (HEIGHT + GAP / 2) }
      : { left: lane * (WIDTH + GAP / 2), top: step * (HEIGHT + GAP) };
  };
  const edge = (parent: string, child: string): string => {
    const [from, to] = [cornerOf(parent), cornerOf(child)];
    return isHorizontal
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

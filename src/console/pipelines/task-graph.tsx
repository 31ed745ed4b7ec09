import { Tooltip } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import type { ReactNode } from "react";
import type { PipelineFragment, RunFragment } from "../../sdk/index.ts";
import { StatusBadge } from "./status-badge.tsx";
import { t, translateServerText } from "./texts.ts";

/** Wide enough for the longest status badge. */
const MIN_WIDTH = 116;
const CHARACTER_WIDTH = 7.5;
const PADDING = 13;
const HEIGHT = 54;
const GAP = 24;

interface Props {
  readonly pipeline: string;
  readonly tasks: PipelineFragment["tasks"];
  readonly states?: RunFragment["tasks"];
}

interface Position {
  /** The position along the direction of the arrows, from 0. */
  readonly step: number;
  /** The position among the tasks of the same step, from 0. */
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

/** The width of a box that fits the longest name among `tasks`. */
function boxWidthOf(tasks: Props["tasks"]): number {
  const longest = Math.max(...tasks.map(({ name }) => name.length));
  return Math.max(MIN_WIDTH, Math.ceil(longest * CHARACTER_WIDTH) + PADDING);
}

/** Draws the tasks from left to right, or from top to bottom if they would not fit. */
export function TaskGraph({ pipeline, tasks, states }: Props): ReactNode {
  const { ref, width: availableWidth } = useElementSize();
  const positions = positionsOf(tasks);
  const steps = Math.max(...[...positions.values()].map(({ step }) => step)) + 1;
  const stepWidths = Array.from({ length: steps }, (_, step) =>
    boxWidthOf(tasks.filter(({ name }) => positions.get(name)?.step === step)),
  );
  const leftOf = (step: number): number =>
    stepWidths.slice(0, step).reduce((left, width) => left + width + GAP, 0);
  const isHorizontal = availableWidth === 0 || leftOf(steps) - GAP <= availableWidth;
  const widest = Math.max(...stepWidths);
  const widthOf = (name: string): number =>
    isHorizontal ? (stepWidths[(positions.get(name) as Position).step] as number) : widest;
  const cornerOf = (name: string): { left: number; top: number } => {
    const { step, lane } = positions.get(name) as Position;
    return isHorizontal
      ? { left: leftOf(step), top: lane * (HEIGHT + GAP / 2) }
      : { left: lane * (widest + GAP / 2), top: step * (HEIGHT + GAP) };
  };
  const edge = (parent: string, child: string): string => {
    const [from, to] = [cornerOf(parent), cornerOf(child)];
    return isHorizontal
      ? `M${from.left + widthOf(parent)},${from.top + HEIGHT / 2} h${GAP / 2} V${to.top + HEIGHT / 2} H${to.left} m-5,-4 l5,4 l-5,4`
      : `M${from.left + widest / 2},${from.top + HEIGHT} v${GAP / 2} H${to.left + widest / 2} V${to.top} m-4,-5 l4,5 l4,-5`;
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
      <ol aria-label={t("tasks")}>
        {tasks.map(({ name, description, after }) => {
          const status = states?.find((state) => state.name === name)?.status;
          const dependencyNote =
            after.length > 0 ? ` ${t("afterTasks", { tasks: after.join(", ") })}` : "";
          return (
            <Tooltip
              key={name}
              label={(translateServerText(`${pipeline}.${name}`) ?? description) + dependencyNote}
              multiline
              maw={300}
              events={{ hover: true, focus: true, touch: true }}
            >
              <li
                // biome-ignore lint/a11y/noNoninteractiveTabindex: focus shows the task's description
                tabIndex={0}
                data-status={status}
                style={{ ...cornerOf(name), width: widthOf(name), height: HEIGHT }}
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

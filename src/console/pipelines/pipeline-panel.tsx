import { Anchor, Button, Modal, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { Link, useLocation } from "wouter";
import {
  BackfillStartDocument,
  type PipelineFragment,
  PipelinePauseDocument,
  PipelineResumeDocument,
  RunStartDocument,
} from "../../sdk/index.ts";
import { useAction } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Failure } from "../components/answer.tsx";
import { Form } from "../components/form.tsx";
import { Mark } from "../components/mark.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { seoulDateTime } from "../format.ts";
import { runPath } from "./run-columns.tsx";
import { adminScopeOf } from "./scope.ts";
import { StatusBadge } from "./status-badge.tsx";
import { TaskGraph } from "./task-graph.tsx";

export function PipelinePanel({
  name: pipeline,
  description,
  subject,
  after,
  paused,
  nextRunAt,
  schedules,
  tasks,
  lastRun,
}: PipelineFragment): ReactNode {
  const [, navigate] = useLocation();
  const [dialog, setDialog] = useState<"start" | "backfill">();
  const close = (): void => setDialog(undefined);
  const start = useAction(RunStartDocument, ({ runStart: { run } }) => {
    if (run) navigate(runPath(run.id));
  });
  const backfill = useAction(BackfillStartDocument, close);
  const pause = useAction(PipelinePauseDocument);
  const resume = useAction(PipelineResumeDocument);
  const toggle = paused ? resume : pause;
  const button = { needs: adminScopeOf(subject), size: "xs" } as const;
  return (
    <Panel
      title={pipeline}
      aside={
        <>
          {paused && (
            <Mark why="Its schedules start no runs. When it is resumed, the missed days are run.">
              Paused
            </Mark>
          )}
          {(schedules.length > 0 || after.length > 0) && (
            <ActionButton {...button} onClick={() => toggle.mutate({ pipeline })}>
              {paused ? "Resume" : "Pause"}
            </ActionButton>
          )}
          <ActionButton {...button} onClick={() => setDialog("backfill")}>
            Backfill
          </ActionButton>
          <ActionButton {...button} variant="filled" onClick={() => setDialog("start")}>
            Start
          </ActionButton>
        </>
      }
    >
      <Note>{description}</Note>
      <Failure error={toggle.error} />
      <TaskGraph tasks={tasks} states={lastRun?.tasks} />
      <Note>
        {lastRun ? (
          <>
            <Anchor inherit component={Link} href={runPath(lastRun.id)}>
              Last run, for {lastRun.date}
            </Anchor>{" "}
            <StatusBadge status={lastRun.status} />
          </>
        ) : (
          "It has not run yet."
        )}
        {nextRunAt && ` Next at ${seoulDateTime(nextRunAt)}.`}
        {after.length > 0 && ` Runs after ${after.join(" or ")}.`}
      </Note>
      <Modal
        title={`Start ${pipeline}`}
        opened={dialog === "start"}
        onClose={close}
        onExitTransitionEnd={start.reset}
      >
        <Form layout="stack" onSubmit={(field) => start.mutate({ pipeline, date: field("date") })}>
          <TextInput
            name="date"
            type="date"
            label="Day"
            description="Leave it empty for the latest day that can be run."
            data-autofocus
          />
          <Failure error={start.error} />
          <Button type="submit" variant="filled" loading={start.isPending}>
            Start the run
          </Button>
        </Form>
      </Modal>
      <Modal
        title={`Backfill ${pipeline}`}
        opened={dialog === "backfill"}
        onClose={close}
        onExitTransitionEnd={backfill.reset}
      >
        <Form
          layout="stack"
          onSubmit={(field) =>
            backfill.mutate({ pipeline, from: field("from") ?? "", to: field("to") ?? "" })
          }
        >
          <TextInput name="from" type="date" label="First day" required data-autofocus />
          <TextInput name="to" type="date" label="Last day" required />
          <Note>
            Days run oldest first. An unfinished backfill of the same range continues where it
            stopped.
          </Note>
          <Failure error={backfill.error} />
          <Button type="submit" variant="filled" loading={backfill.isPending}>
            Start the backfill
          </Button>
        </Form>
      </Modal>
    </Panel>
  );
}

// Shows one pipeline, with its controls.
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
import { fromServer, t } from "./texts.ts";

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
          {paused && <Mark why={t("pausedWhy")}>{t("paused")}</Mark>}
          {(schedules.length > 0 || after.length > 0) && (
            <ActionButton {...button} onClick={() => toggle.mutate({ pipeline })}>
              {paused ? t("resume") : t("pause")}
            </ActionButton>
          )}
          <ActionButton {...button} onClick={() => setDialog("backfill")}>
            {t("backfill")}
          </ActionButton>
          <ActionButton {...button} variant="filled" onClick={() => setDialog("start")}>
            {t("start")}
          </ActionButton>
        </>
      }
    >
      <Note>{fromServer(pipeline) ?? description}</Note>
      <Failure error={toggle.error} />
      <TaskGraph pipeline={pipeline} tasks={tasks} states={lastRun?.tasks} />
      <Note>
        {lastRun ? (
          <>
            <Anchor inherit component={Link} href={runPath(lastRun.id)}>
              {t("lastRun", { date: lastRun.date })}
            </Anchor>{" "}
            <StatusBadge status={lastRun.status} />
          </>
        ) : (
          t("neverRun")
        )}
        {nextRunAt && ` ${t("nextRun", { time: seoulDateTime(nextRunAt) })}`}
        {after.length > 0 && ` ${t("afterPipelines", { pipelines: after.join(t("or")) })}`}
      </Note>
      <Modal
        title={t("startTitle", { pipeline })}
        opened={dialog === "start"}
        onClose={close}
        onExitTransitionEnd={start.reset}
      >
        <Form layout="stack" onSubmit={(field) => start.mutate({ pipeline, date: field("date") })}>
          <TextInput
            name="date"
            type="date"
            label={t("day")}
            description={t("dayHint")}
            data-autofocus
          />
          <Failure error={start.error} />
          <Button type="submit" variant="filled" loading={start.isPending}>
            {t("startRun")}
          </Button>
        </Form>
      </Modal>
      <Modal
        title={t("backfillTitle", { pipeline })}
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
          <TextInput name="from" type="date" label={t("firstDay")} required data-autofocus />
          <TextInput name="to" type="date" label={t("lastDay")} required />
          <Note>{t("backfillNote")}</Note>
          <Failure error={backfill.error} />
          <Button type="submit" variant="filled" loading={backfill.isPending}>
            {t("startBackfill")}
          </Button>
        </Form>
      </Modal>
    </Panel>
  );
}

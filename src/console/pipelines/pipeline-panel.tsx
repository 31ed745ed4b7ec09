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
import { useApiMutation } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Form } from "../components/form.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { ErrorAlert } from "../components/query-result.tsx";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { seoulDateTime } from "../format.ts";
import { runPath } from "./run-columns.tsx";
import { adminScopeOf } from "./scope.ts";
import { StatusBadge } from "./status-badge.tsx";
import { TaskGraph } from "./task-graph.tsx";
import { t, translateServerText } from "./texts.ts";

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
  const start = useApiMutation(RunStartDocument, ({ runStart: { run } }) => {
    if (run) navigate(runPath(run.id));
  });
  const backfill = useApiMutation(BackfillStartDocument, close);
  const pause = useApiMutation(PipelinePauseDocument);
  const resume = useApiMutation(PipelineResumeDocument);
  const toggle = paused ? resume : pause;
  // `subject` is the module that the pipeline belongs to: market or imaging.
  const buttonProps = { requiredScope: adminScopeOf(subject), size: "xs" } as const;
  return (
    <Panel
      title={pipeline}
      headerRight={
        <>
          {paused && <TooltipBadge tooltip={t("pausedTooltip")}>{t("paused")}</TooltipBadge>}
          {(schedules.length > 0 || after.length > 0) && (
            <ActionButton {...buttonProps} onClick={() => toggle.mutate({ pipeline })}>
              {paused ? t("resume") : t("pause")}
            </ActionButton>
          )}
          <ActionButton {...buttonProps} onClick={() => setDialog("backfill")}>
            {t("backfill")}
          </ActionButton>
          <ActionButton {...buttonProps} variant="filled" onClick={() => setDialog("start")}>
            {t("start")}
          </ActionButton>
        </>
      }
    >
      <Note>{translateServerText(pipeline) ?? description}</Note>
      <ErrorAlert error={toggle.error} />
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
          <ErrorAlert error={start.error} />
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
          <ErrorAlert error={backfill.error} />
          <Button type="submit" variant="filled" loading={backfill.isPending}>
            {t("startBackfill")}
          </Button>
        </Form>
      </Modal>
    </Panel>
  );
}

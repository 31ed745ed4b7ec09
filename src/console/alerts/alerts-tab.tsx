import { Group } from "@mantine/core";
import type { ReactNode } from "react";
import {
  AlertDeleteDocument,
  AlertEventsDocument,
  type AlertRuleFragment,
  AlertRulesDocument,
  type StockNameFragment,
  WatchAlertsDocument,
} from "../../sdk/index.ts";
import { useAction, useData, useList } from "../api/requests.ts";
import { useEvents } from "../api/streams.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Answer, Failure } from "../components/answer.tsx";
import { DataTable, ListTable } from "../components/data-table.tsx";
import { Panel } from "../components/panel.tsx";
import { exact, seoulDateTime } from "../format.ts";
import { Simulated, StockLink } from "../market/marks.tsx";
import { explain } from "../messages/explain.ts";
import { RuleForm } from "./rule-form.tsx";
import { t } from "./texts.ts";

/** What has fired comes first, because the list of rules can be long. */
export function AlertsTab(): ReactNode {
  return (
    <>
      <Fired />
      <Panel title={t("newRule")}>
        <RuleForm />
      </Panel>
      <Rules />
    </>
  );
}

function Fired(): ReactNode {
  const events = useList(AlertEventsDocument, { first: 10 }, (data) => data.alertEvents);
  // Also reloads after a gap, because the list includes the events that the stream missed.
  useEvents(WatchAlertsDocument, {}, events.reload);
  return (
    <Panel title={t("fired")}>
      <ListTable
        of={events}
        empty={t("nothingFired")}
        columns={[
          { title: t("stock"), cell: ({ stock, date }) => stockCell(stock, date) },
          {
            title: t("whatHappened"),
            kind: "prose",
            cell: ({ message }) => explain({ message }).text,
          },
          { title: t("when"), cell: ({ firedAt }) => seoulDateTime(firedAt) },
        ]}
      />
    </Panel>
  );
}

function Rules(): ReactNode {
  const rules = useData(AlertRulesDocument, {}, { refreshMs: 5000 });
  const remove = useAction(AlertDeleteDocument);
  return (
    <Panel title={t("rules")}>
      <Failure error={remove.error} />
      <Answer of={rules}>
        {({ alertRules }) => (
          <DataTable
            rows={alertRules}
            empty={t("noRules")}
            columns={[
              {
                title: t("stock"),
                cell: ({ stock }) => (stock ? stockCell(stock) : t("anyStock")),
              },
              { title: t("firesWhen"), kind: "prose", cell: describe },
              { title: t("howOften"), cell: ({ repeat }) => t(`repeat.${repeat}`) },
              { title: t("metNow"), cell: describeState },
              { title: t("lastFired"), cell: ({ lastFiredOn }) => lastFiredOn ?? t("never") },
              { title: t("note"), kind: "prose", cell: ({ note }) => note },
              {
                title: t("action"),
                kind: "numeric",
                cell: ({ id }) => (
                  <ActionButton
                    needs="market:write"
                    size="compact-xs"
                    onClick={() => remove.mutate({ id })}
                  >
                    {t("delete")}
                  </ActionButton>
                ),
              },
            ]}
          />
        )}
      </Answer>
    </Panel>
  );
}

function describe({ kind, threshold, screen }: AlertRuleFragment): string {
  return kind === "SCREEN_ENTRY"
    ? t("entersScreen", { screen: screen ?? "" })
    : t(`rule.${kind}`, { threshold: exact(threshold) });
}

function describeState({ met, repeat, lastFiredOn }: AlertRuleFragment): string {
  if (repeat === "ONCE" && lastFiredOn !== null) return t("finished");
  if (met === null) return t("unknown");
  return met ? t("met") : t("notMet");
}

function stockCell(stock: StockNameFragment, date?: string): ReactNode {
  return (
    <Group gap={6} wrap="nowrap">
      <StockLink stock={stock} date={date} />
      {stock.simulated && <Simulated />}
    </Group>
  );
}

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
import { useApiMutation, useApiQuery, usePagedQuery } from "../api/requests.ts";
import { useSubscription } from "../api/streams.ts";
import { ActionButton } from "../components/action-button.tsx";
import { DataTable, ListTable } from "../components/data-table.tsx";
import { Panel } from "../components/panel.tsx";
import { ErrorAlert, QueryResult } from "../components/query-result.tsx";
import { formatExact, seoulDateTime } from "../format.ts";
import { SimulatedBadge, StockLink } from "../market/common.tsx";
import { translateMessage } from "../messages/translate-message.ts";
import { RuleForm } from "./rule-form.tsx";
import { t } from "./texts.ts";

/** The triggered alerts come first, because the list of rules can be long. */
export function AlertsTab(): ReactNode {
  return (
    <>
      <TriggeredAlerts />
      <Panel title={t("newRule")}>
        <RuleForm />
      </Panel>
      <Rules />
    </>
  );
}

function TriggeredAlerts(): ReactNode {
  const events = usePagedQuery(AlertEventsDocument, { first: 10 }, (data) => data.alertEvents);
  // Also reloads after a disconnection, because the list includes the events that the stream missed.
  useSubscription(WatchAlertsDocument, {}, events.reload);
  return (
    <Panel title={t("fired")}>
      <ListTable
        list={events}
        empty={t("nothingFired")}
        columns={[
          { title: t("stock"), cell: ({ stock, date }) => stockCell(stock, date) },
          {
            title: t("whatHappened"),
            kind: "prose",
            cell: ({ message }) => translateMessage({ message }).text,
          },
          { title: t("when"), cell: ({ firedAt }) => seoulDateTime(firedAt) },
        ]}
      />
    </Panel>
  );
}

function Rules(): ReactNode {
  const rules = useApiQuery(AlertRulesDocument, {}, { refreshMs: 5000 });
  const remove = useApiMutation(AlertDeleteDocument);
  return (
    <Panel title={t("rules")}>
      <ErrorAlert error={remove.error} />
      <QueryResult query={rules}>
        {({ alertRules }) => (
          <DataTable
            rows={alertRules}
            empty={t("noRules")}
            columns={[
              {
                title: t("stock"),
                cell: ({ stock }) => (stock ? stockCell(stock) : t("anyStock")),
              },
              { title: t("firesWhen"), kind: "prose", cell: describeRule },
              { title: t("howOften"), cell: ({ repeat }) => t(`repeat.${repeat}`) },
              { title: t("metNow"), cell: describeState },
              { title: t("lastFired"), cell: ({ lastFiredOn }) => lastFiredOn ?? t("never") },
              { title: t("note"), kind: "prose", cell: ({ note }) => note },
              {
                title: t("action"),
                kind: "numeric",
                cell: ({ id }) => (
                  <ActionButton
                    requiredScope="market:write"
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
      </QueryResult>
    </Panel>
  );
}

function describeRule({ kind, threshold, screen }: AlertRuleFragment): string {
  return kind === "SCREEN_ENTRY"
    ? t("entersScreen", { screen: screen ?? "" })
    : t(`rule.${kind}`, { threshold: formatExact(threshold) });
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
      {stock.simulated && <SimulatedBadge />}
    </Group>
  );
}

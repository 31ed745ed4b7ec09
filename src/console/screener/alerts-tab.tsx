import { Group, NativeSelect, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import {
  AlertCreateDocument,
  AlertDeleteDocument,
  AlertEventsDocument,
  type AlertKind,
  type AlertRepeat,
  type AlertRuleFragment,
  AlertRulesDocument,
  SavedScreensDocument,
  type StockNameFragment,
  WatchAlertsDocument,
} from "../../sdk/index.ts";
import { useAction, useData, useList } from "../api/requests.ts";
import { useEvents } from "../api/streams.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Answer, Failure } from "../components/answer.tsx";
import { DataTable, ListTable } from "../components/data-table.tsx";
import { Form } from "../components/form.tsx";
import { Panel } from "../components/panel.tsx";
import { number, seoulDateTime, words } from "../format.ts";
import { Simulated, StockLink } from "../market/marks.tsx";

const KINDS: Readonly<Record<AlertKind, { label: string; unit?: string }>> = {
  PRICE_ABOVE: { label: "Price rises to", unit: "won" },
  PRICE_BELOW: { label: "Price falls to", unit: "won" },
  CHANGE_PERCENT: { label: "Day's change reaches", unit: "%" },
  VOLUME_SPIKE: { label: "Volume reaches", unit: "× 20-day average" },
  SCREEN_ENTRY: { label: "A stock enters the screen" },
};

const REPEATS: Readonly<Record<AlertRepeat, string>> = {
  ONCE: "Once",
  ONCE_A_DAY: "Once a trading day",
  EVERY_CROSSING: "At every crossing",
};

export function AlertsTab(): ReactNode {
  const rules = useData(AlertRulesDocument, {}, { refreshMs: 5000 });
  const events = useList(AlertEventsDocument, { first: 25 }, (data) => data.alertEvents);
  const remove = useAction(AlertDeleteDocument);
  // Also reloads after a gap, because the list includes the events that the stream missed.
  useEvents(WatchAlertsDocument, {}, events.reload);
  return (
    <>
      <NewRule />
      <Panel title="Rules">
        <Failure error={remove.error} />
        <Answer of={rules}>
          {({ alertRules }) => (
            <DataTable
              rows={alertRules}
              empty="No rules yet. A rule fires here, to subscribers, and by the server's mail and webhook."
              columns={[
                { title: "Stock", cell: ({ stock }) => (stock ? stockCell(stock) : "Any") },
                { title: "Fires when", kind: "prose", cell: describe },
                { title: "How often", cell: ({ repeat }) => REPEATS[repeat] },
                { title: "Met now", cell: describeState },
                { title: "Last fired", cell: ({ lastFiredOn }) => lastFiredOn ?? "Never" },
                { title: "Note", kind: "prose", cell: ({ note }) => note },
                {
                  title: "Action",
                  kind: "numeric",
                  cell: ({ id }) => (
                    <ActionButton
                      needs="market:write"
                      size="compact-xs"
                      onClick={() => remove.mutate({ id })}
                    >
                      Delete
                    </ActionButton>
                  ),
                },
              ]}
            />
          )}
        </Answer>
      </Panel>
      <Panel title="Fired">
        <ListTable
          of={events}
          empty="Nothing has fired yet."
          columns={[
            { title: "When", cell: ({ firedAt }) => seoulDateTime(firedAt) },
            { title: "Stock", cell: ({ stock }) => stockCell(stock) },
            { title: "Rule", cell: ({ kind }) => words(kind) },
            { title: "What happened", kind: "prose", cell: ({ message }) => message },
          ]}
        />
      </Panel>
    </>
  );
}

function NewRule(): ReactNode {
  const [kind, setKind] = useState<AlertKind>("PRICE_ABOVE");
  const screens =
    useData(SavedScreensDocument, {}).data?.savedScreens.map(({ name }) => name) ?? [];
  const create = useAction(AlertCreateDocument);
  const { unit } = KINDS[kind];
  return (
    <Panel title="New rule">
      <Form
        onSubmit={(field) =>
          create.mutate({
            kind,
            code: field("code")?.toUpperCase(),
            threshold: unit ? Number(field("threshold")) : undefined,
            screen: field("screen"),
            note: field("note"),
            repeat: field("repeat") as AlertRepeat,
          })
        }
      >
        <NativeSelect
          label="Fire when"
          data={Object.entries(KINDS).map(([value, { label }]) => ({ value, label }))}
          value={kind}
          onChange={({ target }) => setKind(target.value as AlertKind)}
        />
        {unit ? (
          <>
            <TextInput
              name="threshold"
              type="number"
              step="any"
              label={`Threshold (${unit})`}
              required
            />
            <TextInput name="code" label="Stock code" w={120} required />
          </>
        ) : (
          <NativeSelect
            name="screen"
            label="Saved screen"
            data={screens.length > 0 ? screens : [{ value: "", label: "Save a screen first" }]}
            required
          />
        )}
        <NativeSelect
          name="repeat"
          label="How often"
          data={Object.entries(REPEATS).map(([value, label]) => ({ value, label }))}
          defaultValue="ONCE_A_DAY"
        />
        <TextInput name="note" label="Note" maxLength={500} flex="1 1 160px" />
        <ActionButton
          needs="market:write"
          type="submit"
          variant="filled"
          loading={create.isPending}
        >
          Add the rule
        </ActionButton>
      </Form>
      <Failure error={create.error} />
    </Panel>
  );
}

function describe({ kind, threshold, screen }: AlertRuleFragment): string {
  const { label, unit } = KINDS[kind];
  return unit ? `${label} ${number(threshold)} ${unit}` : `${label} “${screen}”`;
}

function describeState({ met, repeat, lastFiredOn }: AlertRuleFragment): string {
  if (repeat === "ONCE" && lastFiredOn !== null) return "No longer watched";
  if (met === null) return "Not known yet";
  return met ? "Yes" : "No";
}

function stockCell(stock: StockNameFragment): ReactNode {
  return (
    <Group gap={6} wrap="nowrap">
      <StockLink stock={stock} />
      {stock.simulated && <Simulated />}
    </Group>
  );
}

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { type BacktestInput, BacktestReportDocument } from "../../sdk/index.ts";
import { useHashSearch } from "../address.ts";
import { queries, tickscan } from "../api/client.ts";
import { Caution, Failure } from "../components/answer.tsx";
import { Empty, Panel } from "../components/panel.tsx";
import { PAGE_SIZE, REBALANCES_PAGE_SIZE } from "./paging.ts";
import { BacktestResult } from "./result.tsx";
import {
  defaultSettings,
  readSettings,
  type Screen,
  type SettingName,
  type Settings,
  settingsIn,
} from "./settings.ts";
import { SettingsForm } from "./settings-form.tsx";
import { t } from "./texts.ts";

interface Props {
  readonly screen: Screen;
  /** The last stored day. Undefined while it is loading, and null without history. */
  readonly latestDay: string | null | undefined;
}

/** The form and the result. An address that has the form's fields runs its backtest at once. */
export function Backtest(props: Props): ReactNode {
  // React's `key` resets the form when the address changes, as with the Back button.
  const search = useHashSearch();
  return <AddressedBacktest key={search} search={search} {...props} />;
}

const keyOf = (input: BacktestInput | undefined): unknown[] => ["backtest", input];

function AddressedBacktest({
  screen,
  latestDay,
  search,
}: Props & { readonly search: string }): ReactNode {
  const [path, navigate] = useLocation();
  const parameters = new URLSearchParams(search);
  const sent = { ...defaultSettings(latestDay), ...settingsIn(parameters) };
  const read = parameters.has("from") && parameters.has("to") ? readSettings(sent) : undefined;
  const input = read && "trading" in read ? { ...screen, ...read.trading } : undefined;
  const [typed, setTyped] = useState<Partial<Settings>>({});
  const [invalid, setInvalid] = useState<SettingName | undefined>(
    read && "invalid" in read ? read.invalid : undefined,
  );
  const [isCancelled, setIsCancelled] = useState(false);
  const settings = { ...sent, ...typed };
  const report = useQuery({
    queryKey: keyOf(input),
    queryFn: ({ signal }) =>
      tickscan.query(
        BacktestReportDocument,
        { input: input as BacktestInput, first: PAGE_SIZE, firstRebalances: REBALANCES_PAGE_SIZE },
        { signal },
      ),
    enabled: input !== undefined && !isCancelled,
    // A backtest is costly, so it does not run again merely because the window gets the focus.
    staleTime: Number.POSITIVE_INFINITY,
    refetchOnWindowFocus: false,
  });

  function run(): void {
    const next = readSettings(settings);
    setInvalid("invalid" in next ? next.invalid : undefined);
    if ("invalid" in next) return;
    setIsCancelled(false);
    // The stored history may have changed since an earlier run with the same input.
    void queries.resetQueries({ queryKey: keyOf({ ...screen, ...next.trading }), exact: true });
    for (const [name, value] of Object.entries(settings)) parameters.set(name, value);
    const nextSearch = `?${parameters.toString().replaceAll("%3A", ":")}`;
    if (nextSearch !== search) navigate(path + nextSearch);
  }

  function cancel(): void {
    setIsCancelled(true);
    // This closes the request, which stops the backtest on the server.
    void queries.cancelQueries({ queryKey: keyOf(input), exact: true });
  }

  const result = report.isFetching ? undefined : report.data?.data.backtest;
  const isEdited = JSON.stringify(settings) !== JSON.stringify(sent);
  return (
    <>
      <Panel title={t("backtest")}>
        {latestDay === null && <Caution>{t("noHistory")}</Caution>}
        <SettingsForm
          settings={settings}
          isRunning={report.isFetching}
          onChange={(changed) => setTyped({ ...typed, ...changed })}
          onRun={run}
          onCancel={cancel}
        />
        {invalid && <Caution>{t(`invalid.${invalid}`)}</Caution>}
        {result && isEdited && <Caution>{t("edited")}</Caution>}
        <Failure error={report.error} />
      </Panel>
      {report.isFetching && <Empty>{t("running")}</Empty>}
      {isCancelled && <Empty>{t("cancelled")}</Empty>}
      {input && result && (
        <BacktestResult key={report.dataUpdatedAt} input={input} report={result} />
      )}
    </>
  );
}

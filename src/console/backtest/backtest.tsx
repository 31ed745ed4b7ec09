import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { type BacktestInput, BacktestReportDocument } from "../../sdk/index.ts";
import { queryClient, tickscan } from "../api/client.ts";
import { EmptyState, Panel } from "../components/panel.tsx";
import { ErrorAlert, WarningAlert } from "../components/query-result.tsx";
import { useHashSearch } from "../hash-routing.ts";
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

/** The form and the result. A URL that has the form's fields runs its backtest at once. */
export function Backtest(props: Props): ReactNode {
  // React's `key` resets the form when the URL changes, as with the Back button.
  const search = useHashSearch();
  return <BacktestFromUrl key={search} search={search} {...props} />;
}

const queryKeyOf = (input: BacktestInput | undefined): unknown[] => ["backtest", input];

function BacktestFromUrl({
  screen,
  latestDay,
  search,
}: Props & { readonly search: string }): ReactNode {
  const [path, navigate] = useLocation();
  const parameters = new URLSearchParams(search);
  const urlSettings = { ...defaultSettings(latestDay), ...settingsIn(parameters) };
  const parsed =
    parameters.has("from") && parameters.has("to") ? readSettings(urlSettings) : undefined;
  // Valid settings come as `trading`: all of the backtest's input except its screen.
  const input = parsed && "trading" in parsed ? { ...screen, ...parsed.trading } : undefined;
  const [edits, setEdits] = useState<Partial<Settings>>({});
  const [invalid, setInvalid] = useState<SettingName | undefined>(
    parsed && "invalid" in parsed ? parsed.invalid : undefined,
  );
  const [isCancelled, setIsCancelled] = useState(false);
  const settings = { ...urlSettings, ...edits };
  const report = useQuery({
    queryKey: queryKeyOf(input),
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
    void queryClient.resetQueries({
      queryKey: queryKeyOf({ ...screen, ...next.trading }),
      exact: true,
    });
    for (const [name, value] of Object.entries(settings)) parameters.set(name, value);
    const nextSearch = `?${parameters.toString().replaceAll("%3A", ":")}`;
    if (nextSearch !== search) navigate(path + nextSearch);
  }

  function cancel(): void {
    setIsCancelled(true);
    // This closes the request, which stops the backtest on the server.
    void queryClient.cancelQueries({ queryKey: queryKeyOf(input), exact: true });
  }

  const result = report.isFetching ? undefined : report.data?.data.backtest;
  const isEdited = JSON.stringify(settings) !== JSON.stringify(urlSettings);
  return (
    <>
      <Panel title={t("backtest")}>
        {latestDay === null && <WarningAlert>{t("noHistory")}</WarningAlert>}
        <SettingsForm
          settings={settings}
          isRunning={report.isFetching}
          onChange={(changed) => setEdits({ ...edits, ...changed })}
          onRun={run}
          onCancel={cancel}
        />
        {invalid && <WarningAlert>{t(`invalid.${invalid}`)}</WarningAlert>}
        {result && isEdited && <WarningAlert>{t("edited")}</WarningAlert>}
        <ErrorAlert error={report.error} />
      </Panel>
      {report.isFetching && <EmptyState>{t("running")}</EmptyState>}
      {isCancelled && <EmptyState>{t("cancelled")}</EmptyState>}
      {input && result && (
        <BacktestResult key={report.dataUpdatedAt} input={input} report={result} />
      )}
    </>
  );
}

import { Tabs } from "@mantine/core";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { AlertsTab } from "../alerts/alerts-tab.tsx";
import { Page } from "../components/panel.tsx";
import { ImportTab } from "../import/import-tab.tsx";
import { LoadPanel } from "../load/load-panel.tsx";
import { BacktestTab } from "./backtest-tab.tsx";
import { ScreenFromUrl } from "./screen-from-url.tsx";
import { ScreenTab } from "./screen-tab.tsx";
import { t } from "./texts.ts";

const TABS = [
  { value: "screen", render: () => <ScreenFromUrl Content={ScreenTab} /> },
  { value: "backtest", render: () => <ScreenFromUrl Content={BacktestTab} /> },
  { value: "alerts", render: () => <AlertsTab /> },
  {
    value: "import",
    render: () => (
      <>
        <LoadPanel />
        <ImportTab />
      </>
    ),
  },
] as const;

export function ScreenerPage({ tab }: { readonly tab: string | undefined }): ReactNode {
  const [, navigate] = useLocation();
  const { value, render } = TABS.find(({ value }) => value === tab) ?? TABS[0];
  return (
    <Page title={t("screener")}>
      <Tabs value={value} onChange={(chosen) => navigate(`/screener/${chosen}`)}>
        <Tabs.List mb="sm" className="screener-tabs">
          {TABS.map(({ value }) => (
            <Tabs.Tab key={value} value={value}>
              {t(`tab.${value}`)}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel value={value} className="stack">
          {render()}
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}

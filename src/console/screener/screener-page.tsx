import { Tabs } from "@mantine/core";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { Page } from "../components/panel.tsx";
import { AlertsTab } from "./alerts-tab.tsx";
import { ImportTab } from "./import-tab.tsx";
import { ScreenTab } from "./screen-tab.tsx";

const TABS = [
  { value: "screen", title: "Screen", Content: ScreenTab },
  { value: "alerts", title: "Alerts", Content: AlertsTab },
  { value: "import", title: "Import prices", Content: ImportTab },
] as const;

export function ScreenerPage({ tab }: { readonly tab: string | undefined }): ReactNode {
  const [, navigate] = useLocation();
  const { value, Content } = TABS.find(({ value }) => value === tab) ?? TABS[0];
  return (
    <Page title="Screener">
      <Tabs value={value} onChange={(chosen) => navigate(`/screener/${chosen}`)}>
        <Tabs.List mb="sm">
          {TABS.map(({ value, title }) => (
            <Tabs.Tab key={value} value={value}>
              {title}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel value={value} className="stack">
          <Content />
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}

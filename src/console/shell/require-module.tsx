import { Code } from "@mantine/core";
import type { ReactNode } from "react";
import { type ModuleName, useReadable, useViewer } from "../api/viewer.ts";
import { Empty, Page } from "../components/panel.tsx";
import { rich, t } from "./texts.ts";

/** Shows a module's page, or explains why it is unavailable and how to fix that. */
export function RequireModule({
  module,
  children,
}: {
  readonly module: ModuleName;
  readonly children: ReactNode;
}): ReactNode {
  const { viewer, [module]: isOn } = useViewer();
  const mayRead = useReadable(module);
  if (!isOn) {
    return (
      <Page title={t(`off.${module}`)}>
        <Empty>{rich("switchOn", { code: <Code /> }, { module })}</Empty>
      </Page>
    );
  }
  if (mayRead) return children;
  return (
    <Page title={t(`forbidden.${module}`)}>
      <Empty>
        {rich("lacksScope", { code: <Code /> }, { module, keyName: viewer.keyName ?? "" })}
      </Empty>
    </Page>
  );
}

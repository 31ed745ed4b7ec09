import { Code } from "@mantine/core";
import type { ReactNode } from "react";
import { type ModuleName, useCanRead, useViewer } from "../api/viewer.ts";
import { EmptyState, Page } from "../components/panel.tsx";
import { t, tWithTags } from "./texts.ts";

/** Shows a module's page, or explains why it is unavailable and how to fix that. */
export function RequireModule({
  module,
  children,
}: {
  readonly module: ModuleName;
  readonly children: ReactNode;
}): ReactNode {
  const { viewer, [module]: moduleInfo } = useViewer();
  const mayRead = useCanRead(module);
  if (!moduleInfo) {
    return (
      <Page title={t(`off.${module}`)}>
        <EmptyState>{tWithTags("switchOn", { code: <Code /> }, { module })}</EmptyState>
      </Page>
    );
  }
  if (mayRead) return children;
  return (
    <Page title={t(`forbidden.${module}`)}>
      <EmptyState>
        {tWithTags("lacksScope", { code: <Code /> }, { module, keyName: viewer.keyName ?? "" })}
      </EmptyState>
    </Page>
  );
}

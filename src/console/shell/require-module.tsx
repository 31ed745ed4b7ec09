import { Code } from "@mantine/core";
import type { ReactNode } from "react";
import { type ModuleName, useReadable, useViewer } from "../api/viewer.ts";
import { Empty, Page } from "../components/panel.tsx";
import { words } from "../format.ts";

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
      <Page title={`${words(module)} is switched off`}>
        <Empty>
          To switch it on, add <Code>{module}</Code> to the <Code>MODULES</Code> setting and restart
          the server.
        </Empty>
      </Page>
    );
  }
  if (mayRead) return children;
  return (
    <Page title={`This key may not read ${module} data`}>
      <Empty>
        “{viewer.keyName}” lacks the <Code>{module}:read</Code> scope. Make a key that has it with{" "}
        <Code>tickscan key create</Code>, then sign out and enter that one.
      </Empty>
    </Page>
  );
}

import { Code } from "@mantine/core";
import type { ReactNode } from "react";
import { type ModuleName, useReadable, useViewer } from "../api/viewer.ts";
import { Empty, Page } from "../components/panel.tsx";
import { words } from "../format.ts";

/** Shows a subject's page, or why it cannot be shown and what to do about it. */
export function Needs({
  subject,
  children,
}: {
  readonly subject: ModuleName;
  readonly children: ReactNode;
}): ReactNode {
  const { viewer, [subject]: isOn } = useViewer();
  const mayRead = useReadable(subject);
  if (!isOn) {
    return (
      <Page title={`${words(subject)} is switched off`}>
        <Empty>
          To switch it on, add <Code>{subject}</Code> to the <Code>MODULES</Code> setting and
          restart the server.
        </Empty>
      </Page>
    );
  }
  if (mayRead) return children;
  return (
    <Page title={`This key may not read ${subject} data`}>
      <Empty>
        “{viewer.keyName}” lacks the <Code>{subject}:read</Code> scope. Make a key that has it with{" "}
        <Code>tickscan key create</Code>, then sign out and enter that one.
      </Empty>
    </Page>
  );
}

import { FileButton } from "@mantine/core";
import { fromEvent } from "file-selector";
import { type ReactNode, useRef, useState } from "react";
import { type Scope, useHasScope } from "../api/viewer.ts";
import { ActionButton } from "./action-button.tsx";
import { Note } from "./panel.tsx";
import { ErrorAlert } from "./query-result.tsx";
import { t } from "./texts.ts";

interface Props {
  readonly requiredScope: Scope;
  readonly busy: boolean;
  readonly onFiles: (files: File[]) => void;
  readonly children: ReactNode;
}

/** A drop zone for files and folders, with a button that opens the file dialog. */
export function FileDrop({ requiredScope, busy, onFiles, children }: Props): ReactNode {
  const [hovering, setHovering] = useState(false);
  const [error, setError] = useState<Error>();
  const resetInput = useRef<() => void>(null);
  const canAccept = useHasScope(requiredScope) && !busy;
  function acceptFiles(files: File[]): void {
    setError(undefined);
    if (files.length > 0) onFiles(files);
    resetInput.current?.();
  }
  return (
    <fieldset
      className="drop-zone"
      aria-label={t("dropFiles")}
      data-hovering={hovering || undefined}
      onDragOver={(event) => {
        event.preventDefault();
        event.dataTransfer.dropEffect = canAccept ? "copy" : "none";
        setHovering(canAccept);
      }}
      onDragLeave={() => setHovering(false)}
      onDrop={(event) => {
        event.preventDefault();
        setHovering(false);
        if (canAccept) {
          fromEvent(event.nativeEvent).then((files) => acceptFiles(files as File[]), setError);
        }
      }}
    >
      <Note>{children}</Note>
      <FileButton multiple onChange={acceptFiles} resetRef={resetInput}>
        {(buttonProps) => (
          <ActionButton requiredScope={requiredScope} loading={busy} {...buttonProps}>
            {t("chooseFiles")}
          </ActionButton>
        )}
      </FileButton>
      <ErrorAlert error={error} />
    </fieldset>
  );
}

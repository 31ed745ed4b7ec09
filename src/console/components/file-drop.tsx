import { FileButton } from "@mantine/core";
import { fromEvent } from "file-selector";
import { type ReactNode, useRef, useState } from "react";
import { type Scope, useScope } from "../api/viewer.ts";
import { ActionButton } from "./action-button.tsx";
import { Failure } from "./answer.tsx";
import { Note } from "./panel.tsx";
import { t } from "./texts.ts";

interface Props {
  readonly needs: Scope;
  readonly busy: boolean;
  readonly onFiles: (files: File[]) => void;
  readonly children: ReactNode;
}

/** A drop zone for files and folders, with a button that opens the file dialog. */
export function FileDrop({ needs, busy, onFiles, children }: Props): ReactNode {
  const [hovering, setHovering] = useState(false);
  const [error, setError] = useState<Error>();
  const resetInput = useRef<() => void>(null);
  const ready = useScope(needs) && !busy;
  function take(files: File[]): void {
    setError(undefined);
    if (files.length > 0) onFiles(files);
    resetInput.current?.();
  }
  return (
    <fieldset
      className="drop"
      aria-label={t("dropFiles")}
      data-hovering={hovering || undefined}
      onDragOver={(event) => {
        event.preventDefault();
        event.dataTransfer.dropEffect = ready ? "copy" : "none";
        setHovering(ready);
      }}
      onDragLeave={() => setHovering(false)}
      onDrop={(event) => {
        event.preventDefault();
        setHovering(false);
        if (ready) fromEvent(event.nativeEvent).then((files) => take(files as File[]), setError);
      }}
    >
      <Note>{children}</Note>
      <FileButton multiple onChange={take} resetRef={resetInput}>
        {(opens) => (
          <ActionButton needs={needs} loading={busy} {...opens}>
            {t("chooseFiles")}
          </ActionButton>
        )}
      </FileButton>
      <Failure error={error} />
    </fieldset>
  );
}

// The controls for saved screens.
import { Button, Modal, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { ScreenDeleteDocument, ScreenSaveDocument } from "../../sdk/index.ts";
import { useApiMutation } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Form } from "../components/form.tsx";
import { Note } from "../components/panel.tsx";
import { ErrorAlert } from "../components/query-result.tsx";
import { type Draft, definitionOf } from "./draft.ts";
import { t } from "./texts.ts";

interface Props {
  /** The state of the screener's form. */
  readonly draft: Draft;
  readonly existingNames: readonly string[];
  readonly onNameChange: (name: string | undefined) => void;
}

export function SaveControls({ draft, existingNames, onNameChange }: Props): ReactNode {
  const { savedName, preset } = draft;
  const [dialog, setDialog] = useState<"save" | "delete">();
  const [name, setName] = useState("");
  const finish = (newName?: string): void => {
    setDialog(undefined);
    onNameChange(newName);
  };
  const save = useApiMutation(ScreenSaveDocument, ({ screenSave }) =>
    finish(screenSave.screen?.name),
  );
  const remove = useApiMutation(ScreenDeleteDocument, () => finish());
  const definition = definitionOf(draft);
  function open(which: typeof dialog): void {
    save.reset();
    remove.reset();
    setName(savedName ?? "");
    setDialog(which);
  }
  // Only the server knows a preset's conditions, so a saved copy would not have them.
  if (preset) return null;
  return (
    <>
      {savedName && (
        <ActionButton requiredScope="market:write" size="xs" onClick={() => open("delete")}>
          {t("delete")}
        </ActionButton>
      )}
      <ActionButton
        requiredScope="market:write"
        size="xs"
        disabled={!definition}
        onClick={() => open("save")}
      >
        {t("save")}
      </ActionButton>
      <Modal title={t("saveTitle")} opened={dialog === "save"} onClose={() => setDialog(undefined)}>
        <Form
          layout="stack"
          onSubmit={() => {
            if (!definition) return;
            const { filter, orderBy, rankBy } = definition;
            save.mutate({ name: name.trim(), filter, orderBy, rankBy });
          }}
        >
          <TextInput
            label={t("name")}
            data-autofocus
            required
            maxLength={100}
            value={name}
            onChange={({ target }) => setName(target.value)}
          />
          <Note>{t("saveNote")}</Note>
          <ErrorAlert error={save.error} />
          <Button type="submit" variant="filled" loading={save.isPending}>
            {existingNames.includes(name.trim()) ? t("replaceScreen") : t("saveScreen")}
          </Button>
        </Form>
      </Modal>
      <Modal
        title={t("deleteTitle")}
        opened={dialog === "delete"}
        onClose={() => setDialog(undefined)}
      >
        <Form layout="stack" onSubmit={() => remove.mutate({ name })}>
          <Note>{t("deleteNote", { name })}</Note>
          <ErrorAlert error={remove.error} />
          <Button type="submit" variant="filled" color="red" loading={remove.isPending}>
            {t("deleteScreen")}
          </Button>
        </Form>
      </Modal>
    </>
  );
}

// The controls for saved screens.
import { Button, Modal, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { ScreenDeleteDocument, ScreenSaveDocument } from "../../sdk/index.ts";
import { useAction } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Failure } from "../components/answer.tsx";
import { Form } from "../components/form.tsx";
import { Note } from "../components/panel.tsx";
import { type Draft, definitionOf } from "./draft.ts";
import { t } from "./texts.ts";

interface Props {
  readonly draft: Draft;
  readonly taken: readonly string[];
  readonly onNamed: (name: string | undefined) => void;
}

export function SaveControls({ draft, taken, onNamed }: Props): ReactNode {
  const { savedName, preset } = draft;
  const [dialog, setDialog] = useState<"save" | "delete">();
  const [name, setName] = useState("");
  const finish = (named?: string): void => {
    setDialog(undefined);
    onNamed(named);
  };
  const save = useAction(ScreenSaveDocument, ({ screenSave }) => finish(screenSave.screen?.name));
  const remove = useAction(ScreenDeleteDocument, () => finish());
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
        <ActionButton needs="market:write" size="xs" onClick={() => open("delete")}>
          {t("delete")}
        </ActionButton>
      )}
      <ActionButton
        needs="market:write"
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
          <Failure error={save.error} />
          <Button type="submit" variant="filled" loading={save.isPending}>
            {taken.includes(name.trim()) ? t("replaceScreen") : t("saveScreen")}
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
          <Failure error={remove.error} />
          <Button type="submit" variant="filled" color="red" loading={remove.isPending}>
            {t("deleteScreen")}
          </Button>
        </Form>
      </Modal>
    </>
  );
}

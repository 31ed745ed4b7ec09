// The sign-in form, which asks for an API key.
import { Button, Checkbox, Code, PasswordInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { ViewerDocument } from "../../sdk/index.ts";
import { connect, storedKey, switchKey } from "../api/client.ts";
import { Caution, Failure } from "../components/answer.tsx";
import { Form } from "../components/form.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { rich, t } from "./texts.ts";

export function KeyForm(): ReactNode {
  const signIn = useMutation({
    mutationFn: async ({ key = "", remember }: { key?: string; remember: boolean }) => {
      // Other characters cannot be sent in an HTTP header.
      if (!/^[!-~]+$/.test(key)) throw new Error(t("notAKey"));
      await connect(key).query(ViewerDocument);
      switchKey(key, remember);
    },
  });
  return (
    <div className="narrow">
      <Panel title={t("needsKey")}>
        {storedKey && (
          <Caution>
            {t("keyInvalid")}{" "}
            <Button size="compact-xs" onClick={() => switchKey()}>
              {t("forgetKey")}
            </Button>
          </Caution>
        )}
        <Form
          layout="stack"
          onSubmit={(field) => signIn.mutate({ key: field("key"), remember: !!field("remember") })}
        >
          <PasswordInput
            name="key"
            label={t("apiKey")}
            required
            withAsterisk={false}
            autoFocus
            autoComplete="off"
          />
          <Checkbox name="remember" label={t("rememberKey")} />
          <Failure error={signIn.error} />
          <Button type="submit" variant="filled" loading={signIn.isPending}>
            {t("signIn")}
          </Button>
        </Form>
        <Note>{rich("makeKey", { code: <Code /> })}</Note>
      </Panel>
    </div>
  );
}

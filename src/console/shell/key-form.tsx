// The sign-in form, which asks for an API key.
import { Button, Checkbox, Code, PasswordInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { ViewerDocument } from "../../sdk/index.ts";
import { connect, storedKey, switchKey } from "../api/client.ts";
import { Form } from "../components/form.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { ErrorAlert, WarningAlert } from "../components/query-result.tsx";
import { t, tWithTags } from "./texts.ts";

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
    <div className="sign-in">
      <Panel title={t("needsKey")}>
        {storedKey && (
          <WarningAlert>
            {t("keyInvalid")}{" "}
            <Button size="compact-xs" onClick={() => switchKey()}>
              {t("forgetKey")}
            </Button>
          </WarningAlert>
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
          <ErrorAlert error={signIn.error} />
          <Button type="submit" variant="filled" loading={signIn.isPending}>
            {t("signIn")}
          </Button>
        </Form>
        <Note>{tWithTags("makeKey", { code: <Code /> })}</Note>
      </Panel>
    </div>
  );
}

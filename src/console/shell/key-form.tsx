import { Button, Checkbox, Code, PasswordInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { ViewerDocument } from "../../sdk/index.ts";
import { connect, storedKey, switchKey } from "../api/client.ts";
import { Caution, Failure } from "../components/answer.tsx";
import { Form } from "../components/form.tsx";
import { Note, Panel } from "../components/panel.tsx";

export function KeyForm(): ReactNode {
  const signIn = useMutation({
    mutationFn: async ({ key = "", remember }: { key?: string; remember: boolean }) => {
      // Other characters cannot be sent in an HTTP header.
      if (!/^[!-~]+$/.test(key)) throw new Error("That is not an API key.");
      await connect(key).query(ViewerDocument);
      switchKey(key, remember);
    },
  });
  return (
    <div className="narrow">
      <Panel title="This server needs an API key">
        {storedKey && (
          <Caution>
            The key that you entered is no longer valid.{" "}
            <Button size="compact-xs" onClick={() => switchKey()}>
              Forget it
            </Button>
          </Caution>
        )}
        <Form
          layout="stack"
          onSubmit={(field) => signIn.mutate({ key: field("key"), remember: !!field("remember") })}
        >
          <PasswordInput
            name="key"
            label="API key"
            required
            withAsterisk={false}
            autoFocus
            autoComplete="off"
          />
          <Checkbox name="remember" label="Remember it on this device" />
          <Failure error={signIn.error} />
          <Button type="submit" variant="filled" loading={signIn.isPending}>
            Sign in
          </Button>
        </Form>
        <Note>
          Make one on the server with <Code>tickscan key create</Code>.
        </Note>
      </Panel>
    </div>
  );
}

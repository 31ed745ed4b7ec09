import { Alert, Button, Center, Loader } from "@mantine/core";
import type { ReactNode } from "react";
import type { Warning } from "../../sdk/index.ts";
import type { Loaded } from "../api/requests.ts";
import type { Problem } from "../messages/explain.ts";
import { ServerMessage } from "../messages/server-message.tsx";
import { t } from "./texts.ts";

interface FailureProps {
  readonly error: Problem | null | undefined;
  readonly title?: string;
  readonly onRetry?: () => void;
  readonly rewrite?: (message: string) => string;
}

export function Failure({ error, title, onRetry, rewrite }: FailureProps): ReactNode {
  if (!error) return null;
  return (
    <Alert color="red" title={title} p="sm">
      <ServerMessage of={error} rewrite={rewrite} />
      {onRetry && (
        <Button size="compact-xs" ml="sm" onClick={onRetry}>
          {t("tryAgain")}
        </Button>
      )}
    </Alert>
  );
}

export function Caution({ children }: { readonly children: ReactNode }): ReactNode {
  return (
    <Alert color="yellow" role="status" p="sm">
      {children}
    </Alert>
  );
}

export function Warnings({ of = [] }: { readonly of: readonly Warning[] | undefined }): ReactNode {
  const distinct = new Map(of.map((warning) => [warning.message, warning]));
  return [...distinct.values()].map((warning) => (
    <Caution key={warning.message}>
      <ServerMessage of={warning} />
    </Caution>
  ));
}

interface AnswerProps<Data> {
  readonly of: Loaded<Data>;
  readonly children: (data: Data) => ReactNode;
}

/**
 * Shows a query's data, loading state, error and warnings. Every query uses it, so that no error or
 * warning is hidden.
 */
export function Answer<Data>({
  of: { data, warnings, error, reload },
  children,
}: AnswerProps<Data>): ReactNode {
  return (
    <>
      <Failure error={error} title={data && t("outOfDate")} onRetry={reload} />
      <Warnings of={warnings} />
      {data
        ? children(data)
        : !error && (
            <Center py="xl">
              <Loader size="sm" color="gray" role="progressbar" aria-label={t("loading")} />
            </Center>
          )}
    </>
  );
}

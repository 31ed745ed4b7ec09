import { Alert, Button, Center, Loader } from "@mantine/core";
import type { ReactNode } from "react";
import type { Warning } from "../../sdk/index.ts";
import type { Loaded } from "../api/requests.ts";

interface FailureProps {
  readonly error: { readonly message: string } | null | undefined;
  readonly title?: string;
  readonly onRetry?: () => void;
}

export function Failure({ error, title, onRetry }: FailureProps): ReactNode {
  if (!error) return null;
  return (
    <Alert color="red" title={title} p="sm">
      {error.message}
      {onRetry && (
        <Button size="compact-xs" ml="sm" onClick={onRetry}>
          Try again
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
  return [...new Set(of.map(({ message }) => message))].map((message) => (
    <Caution key={message}>{message}</Caution>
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
      <Failure
        error={error}
        title={data && "What is shown here may be out of date"}
        onRetry={reload}
      />
      <Warnings of={warnings} />
      {data
        ? children(data)
        : !error && (
            <Center py="xl">
              <Loader size="sm" color="gray" role="progressbar" aria-label="Loading" />
            </Center>
          )}
    </>
  );
}

import type { ReactNode } from "react";
import { type Problem, translateMessage } from "./translate-message.ts";

interface Props {
  readonly of: Problem;
  /** Applied to the translation and to the original. */
  readonly rewrite?: (text: string) => string;
}

/**
 * Shows a message of the server. Under a translation it shows the English original, collapsed to
 * one line if the translation is complete.
 */
export function ServerMessage({ of, rewrite = (text) => text }: Props): ReactNode {
  const { text, detail, isComplete } = translateMessage(of);
  return (
    <>
      {rewrite(text)}
      {detail && (
        <details className="detail" lang="en" open={!isComplete}>
          <summary>{rewrite(detail)}</summary>
        </details>
      )}
    </>
  );
}

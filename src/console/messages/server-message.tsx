import type { ReactNode } from "react";
import { explain, type Problem } from "./explain.ts";

interface Props {
  readonly of: Problem;
  /** Applied to the translation and to the original. */
  readonly rewrite?: (text: string) => string;
}

/** Shows a message of the server. A translation has the original under it, cut to one line if that adds nothing. */
export function ServerMessage({ of, rewrite = (text) => text }: Props): ReactNode {
  const { text, detail, isComplete } = explain(of);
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

import type { ReactNode } from "react";

interface Props {
  /** Receives a function that reads a field by name. It returns undefined for an empty field. */
  readonly onSubmit: (field: (name: string) => string | undefined) => void;
  /** `fields` puts the fields side by side, and `stack` one below another. */
  readonly layout?: "fields" | "stack";
  readonly children: ReactNode;
}

export function Form({ onSubmit, layout = "fields", children }: Props): ReactNode {
  return (
    <form
      className={layout}
      onSubmit={(event) => {
        event.preventDefault();
        const fields = new FormData(event.currentTarget);
        onSubmit((name) => String(fields.get(name) ?? "").trim() || undefined);
      }}
    >
      {children}
    </form>
  );
}

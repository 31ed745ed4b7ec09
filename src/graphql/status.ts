import type { MaybePromise } from "../platform/async.ts";
import type { Scope } from "./access.ts";
import { builder } from "./builder.ts";
import type { Services } from "./context.ts";
import { FEW_AT_ONCE } from "./cost.ts";

export interface Figure<Kind extends "counter" | "gauge" | "state" = "counter" | "gauge" | "state"> {
  readonly kind: Kind;
  readonly description: string;
}

/** Only grows, from the start of the process. */
export const counter = (description: string): Figure<"counter"> => ({ kind: "counter", description });
export const gauge = (description: string): Figure<"gauge"> => ({ kind: "gauge", description });
/** One of a few words. */
export const state = (description: string): Figure<"state"> => ({ kind: "state", description });

type Values<Figures> = {
  readonly [Name in keyof Figures]: (Figures[Name] extends Figure<"state"> ? string : number) | null;
};

export interface FigureGroup<Figures extends Record<string, Figure> = Record<string, Figure>> {
  readonly name: string;
  readonly description: string;
  readonly scope: Scope | "admin";
  /** Makes the group a list, whose entries are told apart by this text property. */
  readonly label?: string;
  readonly figures: Figures;
  read(services: Services): MaybePromise<Values<Figures> | readonly Values<Figures>[] | undefined>;
}

/** Every group of the subjects that are switched on. `/metrics` exposes the same as `status`. */
export const FIGURE_GROUPS: FigureGroup[] = [];

const Status = builder.objectRef<object>("Status");
Status.implement({
  description: "What this server is doing. A part that cannot be read is null, with an error.",
});

builder.queryField("status", (t) =>
  t.field({
    type: Status,
    scope: "admin",
    description: "The figures that `/metrics` also has.",
    resolve: () => ({}),
  }),
);

/** Adds a field to `status`, and its figures to `/metrics`. */
export function defineFigures<Figures extends Record<string, Figure>>(group: FigureGroup<Figures>): void {
  const { name, description, scope, label, figures } = group;
  FIGURE_GROUPS.push(group as unknown as FigureGroup);
  const type = builder.objectRef<Record<string, never>>(
    `${name.charAt(0).toUpperCase()}${name.slice(1)}Status`,
  );
  const all = Object.entries<Figure>({ ...(label && { [label]: state("Which one.") }), ...figures });
  type.implement({
    description,
    fields: (t) =>
      Object.fromEntries(
        all.map(([field, { kind, description }]) => [
          field,
          t.field({
            type: kind === "state" ? "String" : "Float",
            nullable: true,
            description,
            resolve: (values) => values[field],
          }),
        ]),
      ),
  });
  builder.objectField(Status, name, (t) =>
    t.field({
      type: label ? [type] : type,
      nullable: true,
      scope,
      description,
      extensions: { concurrency: () => FEW_AT_ONCE },
      resolve: (_, __, { services }) => group.read(services) as never,
    }),
  );
}

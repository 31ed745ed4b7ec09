import { builder } from "./builder.ts";

export interface UserErrorShape {
  readonly code: "INVALID" | "NOT_FOUND";
  readonly message: string;
  readonly field: readonly string[] | null;
}

const UserErrorCode = builder.enumType("UserErrorCode", {
  description: "Why a mutation was refused.",
  values: {
    INVALID: { description: "An argument's value cannot be used." },
    NOT_FOUND: { description: "What the mutation names does not exist." },
  },
});

export const UserError = builder.objectRef<UserErrorShape>("UserError").implement({
  description: "A refusal that the caller can mend.",
  fields: (t) => ({
    code: t.expose("code", { type: UserErrorCode, description: "The kind of refusal." }),
    message: t.exposeString("message", { description: "What is wrong, for a person." }),
    field: t.exposeStringList("field", { nullable: true, description: "The path to the argument at fault." }),
  }),
});

export const USER_ERRORS = {
  type: [UserError] as [typeof UserError],
  description: "Why it was refused. Empty on success.",
};

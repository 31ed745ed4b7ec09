// A payload is the result type of a mutation. It has a value, or `userErrors` that say why the
// mutation was refused.
import type { ObjectRef, TypeParam } from "@pothos/core";
import { PublicError } from "../platform/errors.ts";
import { builder } from "./builder.ts";

type Types = typeof builder.$inferSchemaTypes;

interface UserError {
  readonly code: "INVALID" | "NOT_FOUND" | "CONFLICT";
  readonly message: string;
  readonly field: readonly string[] | null;
}

/** What a mutation's resolver returns. */
export interface Payload<Result> {
  readonly result?: Result | null;
  readonly userErrors?: readonly UserError[];
}

const UserErrorCode = builder.enumType("UserErrorCode", {
  description: "Why a mutation was refused.",
  values: {
    INVALID: { description: "An argument's value cannot be used." },
    NOT_FOUND: { description: "The object that the mutation refers to does not exist." },
    CONFLICT: { description: "The object's current state does not allow the mutation." },
  },
});

const UserErrorType = builder.objectRef<UserError>("UserError").implement({
  description: "A problem with the input that the caller can fix.",
  fields: (t) => ({
    code: t.expose("code", { type: UserErrorCode, description: "The kind of refusal." }),
    message: t.exposeString("message", { description: "What is wrong, for a person." }),
    field: t.exposeStringList("field", {
      nullable: true,
      description: "The path to the invalid argument.",
    }),
  }),
});

/**
 * Declares `<Mutation>Payload`, with the result under the name `field` and `userErrors` beside it.
 */
export function payloadType<Result>(
  mutation: string,
  field: string,
  type: TypeParam<Types>,
  description: string,
): ObjectRef<Types, Payload<Result>> {
  const payload = builder.objectRef<Payload<Result>>(
    `${mutation.charAt(0).toUpperCase()}${mutation.slice(1)}Payload`,
  );
  payload.implement({
    description: `The outcome of \`${mutation}\`.`,
    fields: (t) => ({
      [field]: t.field({
        type,
        nullable: true,
        description: `${description} Null when refused.`,
        resolve: ({ result }) => result as never,
      }),
      userErrors: t.field({
        type: [UserErrorType],
        description: "Why it was refused. Empty on success.",
        resolve: ({ userErrors = [] }) => userErrors,
      }),
    }),
  });
  return payload;
}

export function refusal(
  code: UserError["code"],
  message: string,
  argument?: string,
): Payload<never> {
  return { userErrors: [{ code, message, field: argument ? [argument] : null }] };
}

const USER_ERROR_CODES: Readonly<Record<string, UserError["code"]>> = {
  BAD_USER_INPUT: "INVALID",
  NOT_FOUND: "NOT_FOUND",
  CONFLICT: "CONFLICT",
};

/**
 * Runs a mutation. If it fails because of the caller's input, returns a user error about
 * `argument`.
 */
export async function withUserErrors<Result>(
  argument: string | undefined,
  work: () => Promise<Result>,
): Promise<Payload<Result>> {
  try {
    return { result: await work() };
  } catch (error) {
    const code = error instanceof PublicError ? USER_ERROR_CODES[error.code] : undefined;
    if (!code) throw error;
    return refusal(code, (error as PublicError).message, argument);
  }
}

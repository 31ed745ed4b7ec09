import type { Access, Scope } from "../graphql/access.ts";
import { PublicError } from "../platform/errors.ts";

export function requireScope({ scopes }: Access, scope: Scope): void {
  if (!scopes.has(scope)) {
    throw new PublicError("FORBIDDEN", `This needs a key with the ${scope} scope.`, { scope });
  }
}

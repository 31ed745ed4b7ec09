// `tickscan key`: creates, lists and revokes API keys.
import { MODULE_NAMES, SCOPES, type Scope } from "../graphql/access.ts";
import { SetupError } from "../platform/errors.ts";
import { unique } from "../platform/lists.ts";
import { type ApiKey, createKey, listKeys, revokeKey } from "../server/access/keys.ts";
import type { CommonOptions } from "./options.ts";
import { withDatabase } from "./with-database.ts";

type KeyOptions = CommonOptions & { readonly json?: boolean };

const DEFAULT_SCOPE = "market:read";

/** Prints the secret alone on standard output, so that a script can capture it. */
export function create(
  name: string,
  options: KeyOptions & { scope?: string[]; rate?: string },
): Promise<void> {
  if (!/^[^\p{C}]{1,100}$/u.test(name)) {
    throw new SetupError("A key's name is 1 to 100 printable characters.");
  }
  const scopes = unique(
    (options.scope ?? [DEFAULT_SCOPE]).flatMap((list) => list.split(",")).flatMap(parseScope),
  );
  const rate = options.rate === undefined ? undefined : Number(options.rate);
  if (rate !== undefined && !(rate > 0 && Number.isFinite(rate))) {
    throw new SetupError("--rate must be a number above 0.");
  }
  return withDatabase(options, async (db) => {
    const { id, secret } = await createKey(db, name, scopes, rate);
    console.log(options.json ? JSON.stringify({ id, name, scopes, key: secret }) : secret);
    console.error(
      `Made key ${id} with ${scopes.join(", ")}. It is shown only this once. Every request now needs a key.`,
    );
  });
}

export function list(options: KeyOptions): Promise<void> {
  return withDatabase(options, async (db) => {
    const keys = (await listKeys(db)).map(({ secretHash: _, ...key }) => key);
    if (options.json) {
      console.log(JSON.stringify(keys));
    } else if (keys.length === 0) {
      console.log("No keys yet: the server answers this machine without one.");
    } else {
      for (const key of keys) console.log(describe(key));
    }
  });
}

export function revoke(idOrName: string, options: CommonOptions): Promise<void> {
  return withDatabase(options, async (db) => {
    const keys = await listKeys(db);
    const byId = keys.filter(({ id }) => id === idOrName || idOrName.startsWith(`tsk_${id}_`));
    const [key, ...others] =
      byId.length > 0
        ? byId
        : keys.filter(({ name, revokedAt }) => name === idOrName && !revokedAt);
    if (!key) throw new SetupError("No key has that id or name. See `tickscan key list`.");
    if (others.length > 0) {
      throw new SetupError("Several keys have that name. Give the id from `tickscan key list`.");
    }
    await revokeKey(db, key.id);
    console.log(`Revoked key ${key.id} (${key.name}).`);
  });
}

/** A level without a module, such as `read`, means that level in every module. */
function parseScope(text: string): Scope[] {
  const wanted = text.trim().toLowerCase();
  const scopes = SCOPES.filter(
    (scope) => scope === wanted || MODULE_NAMES.some((module) => scope === `${module}:${wanted}`),
  );
  if (scopes.length === 0) {
    throw new SetupError(`"${text}" is not a scope. Choose from: ${SCOPES.join(", ")}.`);
  }
  return scopes;
}

function describe({ id, name, scopes, createdAt, revokedAt }: Omit<ApiKey, "secretHash">): string {
  const state = revokedAt ? "revoked" : "active ";
  return `${id}  ${state}  ${createdAt.toISOString().slice(0, 10)}  ${scopes.join(",")}  ${name}`;
}

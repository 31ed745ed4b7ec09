import { hash, randomBytes } from "node:crypto";
import { asc, eq, sql } from "drizzle-orm";
import type { Scope } from "../../graphql/access.ts";
import { notifySql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import { apiKeys } from "./tables.ts";

export const KEYS_CHANGED = "api-keys";

export type ApiKey = typeof apiKeys.$inferSelect;

/** A secret has 256 random bits, so a fast hash without salt is enough. */
export function hashSecret(secret: string): string {
  return hash("sha256", secret, "hex");
}

export function looksLikeSecret(text: string): boolean {
  return /^tsk_[0-9a-f]{8}_[0-9a-f]{64}$/.test(text);
}

/** The secret is returned only here. Only its hash is stored. */
export async function createKey(
  db: Database,
  name: string,
  scopes: readonly Scope[],
  ratePerSecond?: number,
): Promise<{ id: string; secret: string }> {
  const id = randomBytes(4).toString("hex");
  const secret = `tsk_${id}_${randomBytes(32).toString("hex")}`;
  await db
    .insert(apiKeys)
    .values({ id, name, secretHash: hashSecret(secret), scopes: [...scopes], ratePerSecond });
  await db.$client.query(notifySql(KEYS_CHANGED));
  return { id, secret };
}

export function listKeys(db: Database): Promise<ApiKey[]> {
  return db.select().from(apiKeys).orderBy(asc(apiKeys.createdAt));
}

export async function revokeKey(db: Database, id: string): Promise<void> {
  await db
    .update(apiKeys)
    .set({ revokedAt: sql`coalesce(${apiKeys.revokedAt}, now())` })
    .where(eq(apiKeys.id, id));
  await db.$client.query(notifySql(KEYS_CHANGED));
}

import { doublePrecision, pgTable, text, timestamp } from "drizzle-orm/pg-core";

/** A revoked key keeps its row, so that revoking the last key does not allow access without one. */
export const apiKeys = pgTable("api_keys", {
  id: text("id").primaryKey(),
  name: text("name").notNull(),
  secretHash: text("secret_hash").notNull().unique(),
  scopes: text("scopes").array().notNull(),
  /** Null means the server's default rate. */
  ratePerSecond: doublePrecision("rate_per_second"),
  createdAt: timestamp("created_at", { withTimezone: true }).notNull().defaultNow(),
  revokedAt: timestamp("revoked_at", { withTimezone: true }),
});

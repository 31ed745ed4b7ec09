import { doublePrecision, pgTable, text, timestamp } from "drizzle-orm/pg-core";

/** The access token that all processes share. */
export const kisTokens = pgTable("kis_tokens", {
  /** A hash of the host and the keys that the token belongs to. */
  account: text("account").primaryKey(),
  token: text("token").notNull(),
  expiresAt: timestamp("expires_at", { withTimezone: true }).notNull(),
  issuedAt: timestamp("issued_at", { withTimezone: true }).notNull(),
});

/** The state of the rate limit that all processes share, for each account. */
export const kisPace = pgTable("kis_pace", {
  account: text("account").primaryKey(),
  /**
   * The moment of the last call that was reserved, in epoch milliseconds of the database's clock.
   */
  slotMs: doublePrecision("slot_ms").notNull(),
});

import { doublePrecision, pgTable, text, timestamp } from "drizzle-orm/pg-core";

export const kisTokens = pgTable("kis_tokens", {
  /** A hash of the host and the keys that the token belongs to. */
  account: text("account").primaryKey(),
  token: text("token").notNull(),
  expiresAt: timestamp("expires_at", { withTimezone: true }).notNull(),
  issuedAt: timestamp("issued_at", { withTimezone: true }).notNull(),
});

export const kisPace = pgTable("kis_pace", {
  account: text("account").primaryKey(),
  /**
   * The moment of the last call that was reserved, in epoch milliseconds of the database's clock.
   */
  slotMs: doublePrecision("slot_ms").notNull(),
});

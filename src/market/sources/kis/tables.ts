import { pgTable, text, timestamp } from "drizzle-orm/pg-core";

export const kisTokens = pgTable("kis_tokens", {
  /** A hash of the host and the keys that the token belongs to. */
  account: text("account").primaryKey(),
  token: text("token").notNull(),
  expiresAt: timestamp("expires_at", { withTimezone: true }).notNull(),
  issuedAt: timestamp("issued_at", { withTimezone: true }).notNull(),
});

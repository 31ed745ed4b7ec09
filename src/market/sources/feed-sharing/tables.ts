import { bigint, boolean, pgTable, text, timestamp } from "drizzle-orm/pg-core";

/** Which server holds a source's one socket. */
export const feedLeases = pgTable("feed_leases", {
  feed: text("feed").primaryKey(),
  holder: text("holder").notNull(),
  /** Grows with each change of holder, so that an old one's messages can be told from a new one's. */
  term: bigint("term", { mode: "number" }).notNull(),
  /** Whether the holder can reach Redis. */
  relays: boolean("relays").notNull(),
  expiresAt: timestamp("expires_at", { withTimezone: true }).notNull(),
});

import { bigint, boolean, pgTable, text, timestamp } from "drizzle-orm/pg-core";

/** Records which server is the leader, and so opens a source's only socket. */
export const feedLeases = pgTable("feed_leases", {
  feed: text("feed").primaryKey(),
  /** The leader's random server id. */
  holder: text("holder").notNull(),
  /** Increases with each new leader, so that an old leader's messages can be recognised. */
  term: bigint("term", { mode: "number" }).notNull(),
  /** Whether the leader can reach Redis. */
  relays: boolean("relays").notNull(),
  expiresAt: timestamp("expires_at", { withTimezone: true }).notNull(),
});

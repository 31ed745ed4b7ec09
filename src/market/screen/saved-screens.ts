import { asc, eq } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { PublicError, systemCode } from "../../platform/errors.ts";
import type { ScreenDefinition } from "./filter.ts";
import { ScreenInputs } from "./inputs.ts";
import { savedScreens } from "./tables.ts";

export type SavedScreen = typeof savedScreens.$inferSelect;

/** The SQLSTATE codes of a foreign key violation. */
const FOREIGN_KEY_VIOLATIONS = ["23001", "23503"];

const isNamed = (name: string) => eq(savedScreens.name, name.replaceAll("\0", ""));

/** The screens that users keep under a name. */
export class SavedScreens {
  constructor(private readonly db: Database) {}

  all(): Promise<SavedScreen[]> {
    return this.db.select().from(savedScreens).orderBy(asc(savedScreens.name));
  }

  async find(name: string): Promise<SavedScreen | undefined> {
    const [screen] = await this.db.select().from(savedScreens).where(isNamed(name));
    return screen;
  }

  /** Replaces a screen of the same name. Throws when the definition is invalid. */
  async save(name: string, definition: ScreenDefinition): Promise<SavedScreen> {
    // The constructor validates the definition.
    new ScreenInputs(definition);
    // GraphQL arguments are objects without a prototype, which Drizzle cannot handle.
    const { filter, orderBy = null, rankBy } = structuredClone(definition);
    const screen = {
      name,
      filter,
      orderBy,
      rankBy: rankBy?.length ? rankBy : null,
      savedAt: new Date(),
    };
    await this.db
      .insert(savedScreens)
      .values(screen)
      .onConflictDoUpdate({ target: savedScreens.name, set: screen });
    return screen;
  }

  async delete(name: string): Promise<string> {
    const deleted = await this.db
      .delete(savedScreens)
      .where(isNamed(name))
      .returning()
      .catch((error: Error) => {
        if (!FOREIGN_KEY_VIOLATIONS.includes(systemCode(error.cause) ?? "")) throw error;
        throw new PublicError(
          "CONFLICT",
          "An alert rule watches this screen. Delete the rule first.",
        );
      });
    if (deleted.length === 0) throw new PublicError("NOT_FOUND", "No saved screen has that name.");
    return name;
  }
}

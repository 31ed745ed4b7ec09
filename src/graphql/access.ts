export const MODULE_NAMES = ["market", "imaging"] as const;
/** In rising order: each level includes those before it. */
const LEVELS = ["read", "write", "admin"] as const;

export type ModuleName = (typeof MODULE_NAMES)[number];
export type Level = (typeof LEVELS)[number];
export type Scope = `${ModuleName}:${Level}`;

export const SCOPES: readonly Scope[] = MODULE_NAMES.flatMap((subject) =>
  LEVELS.map((level): Scope => `${subject}:${level}`),
);

/** Who is asking, and what they may do. */
export interface Access {
  /** Null in keyless mode. */
  readonly key: {
    readonly id: string;
    readonly name: string;
    readonly ratePerSecond?: number | null;
  } | null;
  /** With the implied ones, in the order of `SCOPES`. */
  readonly scopes: ReadonlySet<Scope>;
}

/** `admin` stands for the admin scope of any subject, which is what the server's own affairs take. */
export function permits({ scopes }: Access, scope: Scope | "admin"): boolean {
  return scope === "admin"
    ? MODULE_NAMES.some((subject) => scopes.has(`${subject}:admin`))
    : scopes.has(scope);
}

export function withImpliedScopes(granted: readonly string[]): Set<Scope> {
  return new Set(
    MODULE_NAMES.flatMap((subject) => {
      const highest = LEVELS.findLastIndex((level) => granted.includes(`${subject}:${level}`));
      return LEVELS.slice(0, highest + 1).map((level): Scope => `${subject}:${level}`);
    }),
  );
}

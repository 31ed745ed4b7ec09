// Scopes: the permissions of an API key, such as `market:read`.
export const MODULE_NAMES = ["market", "imaging"] as const;
/** In rising order: each level includes those before it. */
const LEVELS = ["read", "write", "admin"] as const;

export type ModuleName = (typeof MODULE_NAMES)[number];
export type Level = (typeof LEVELS)[number];
export type Scope = `${ModuleName}:${Level}`;

export const SCOPES: readonly Scope[] = MODULE_NAMES.flatMap((module) =>
  LEVELS.map((level): Scope => `${module}:${level}`),
);

/** The caller's identity and permissions. */
export interface Access {
  /** Null in keyless mode, which lasts until the first API key is created. */
  readonly key: {
    readonly id: string;
    readonly name: string;
    readonly ratePerSecond?: number | null;
  } | null;
  /** Includes implied scopes, in the order of `SCOPES`. */
  readonly scopes: ReadonlySet<Scope>;
}

/** `admin` accepts the admin scope of any module. Server-wide fields use it. */
export function hasScope({ scopes }: Access, scope: Scope | "admin"): boolean {
  return scope === "admin"
    ? MODULE_NAMES.some((module) => scopes.has(`${module}:admin`))
    : scopes.has(scope);
}

export function withImpliedScopes(granted: readonly string[]): Set<Scope> {
  return new Set(
    MODULE_NAMES.flatMap((module) => {
      const highest = LEVELS.findLastIndex((level) => granted.includes(`${module}:${level}`));
      return LEVELS.slice(0, highest + 1).map((level): Scope => `${module}:${level}`);
    }),
  );
}

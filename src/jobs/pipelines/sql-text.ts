// Reads the SQL of a task, as far as is needed to distinguish code from strings and comments.

/** Matches `$1`, and each piece of SQL in which `$1` is only text. */
const TOKEN = new RegExp(
  [
    /--[^\n]*/, // A line comment.
    /\/\*(?:\/\*.*?\*\/|.)*?\*\//, // A block comment, which may contain others.
    /[eE]'(?:[^'\\]|\\.|'')*'/, // A string with backslash escapes.
    /'[^']*'/, // A string.
    /"[^"]*"/, // A quoted name.
    /(?<tag>\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?\k<tag>/u, // A dollar-quoted string.
    /[\p{L}_][\p{L}\d_$]*/u, // A name, which may contain a dollar sign.
    /\$\d+/, // A parameter.
  ]
    .map(({ source }) => source)
    .join("|"),
  "gsu",
);

/** Gives `$1` the type `date`. Without a cast, PostgreSQL guesses: in `$1 - 1`, an integer. */
export function castDateParameter(sql: string): { text: string; usesDate: boolean } {
  const text = sql.replace(TOKEN, (token) => (token === "$1" ? "($1::date)" : token));
  return { text, usesDate: text !== sql };
}

const STRING_OR_COMMENT = /^(--|\/\*|[eE]?'|"|\$\D)/;
/** The body of a function in standard SQL. It has semicolons, and its `END` is not a commit. */
const ATOMIC_BODY = /\bbegin\s+atomic\b.*?;\s*end\b/gis;
const TRANSACTION_END =
  /(?:^|;)\s*(commit|end|abort|rollback(?!(?:\s+(?:work|transaction))?\s+to\b))\b/i;

/** Returns the first command that would end the transaction, such as `COMMIT`. */
export function findTransactionEnd(sql: string): string | undefined {
  const code = sql
    .replace(TOKEN, (token) => (STRING_OR_COMMENT.test(token) ? " " : token))
    .replace(ATOMIC_BODY, " ");
  return TRANSACTION_END.exec(code)?.[1]?.toUpperCase();
}

const REMOVED = "[removed]";
/** The fields in which KIS sends a secret, when it issues a token or confirms a registration. */
const SECRET_FIELD = /("(?:access_token|approval_key|iv|key)"\s*:\s*")([^"]*)/g;
/** A shorter value is not a real secret, and removing it would damage prices and codes. */
const MIN_SECRET_LENGTH = 8;

export interface Answer {
  readonly source: "KIS" | "KRX" | "DART";
  /** A path with its query, or `socket`. */
  readonly request: string;
  readonly status: number | null;
  readonly text: string;
}

/** Keeps the sources' raw responses for a bug report. */
export class AnswerLog {
  readonly #answers: Answer[] = [];
  readonly #secrets = new Set<string>();

  /** An error's text can quote a key or a token, so a secret is removed wherever it appears. */
  addSecret(secret: string): void {
    this.#secrets
      .add(secret)
      .add(JSON.stringify(secret).slice(1, -1))
      .add(secret.replaceAll("/", "\\/"));
  }

  add(answer: Answer): void {
    for (const [, , value = ""] of answer.text.matchAll(SECRET_FIELD)) {
      if (value.length >= MIN_SECRET_LENGTH) this.addSecret(value);
    }
    this.#answers.push(answer);
  }

  /** With every key and token removed. */
  get answers(): Answer[] {
    // Longest first, since one secret may contain another.
    const secrets = [...this.#secrets].sort((a, b) => b.length - a.length);
    return this.#answers.map((answer) => {
      const text = secrets.reduce((rest, secret) => rest.replaceAll(secret, REMOVED), answer.text);
      return { ...answer, text: text.replaceAll(SECRET_FIELD, `$1${REMOVED}`) };
    });
  }
}

export const OCTET_STREAM = "application/octet-stream";

/** A media type or range. Node's `MIMEType` cannot parse the lists in an `Accept` header. */
export class MediaType {
  /** The type and subtype without parameters, such as `image/png`. */
  readonly essence: string;
  readonly #parameters = new Map<string, string>();

  constructor(text: string) {
    const [essence = "", ...parameters] = splitOutsideQuotes(text, ";");
    this.essence = essence.toLowerCase();
    for (const parameter of parameters) {
      const equals = parameter.indexOf("=");
      const value = parameter.slice(equals + 1).trim();
      this.#parameters.set(
        parameter.slice(0, equals).trim().toLowerCase(),
        value.replace(/^"(.*)"$/, "$1"),
      );
    }
  }

  get(parameter: string): string | undefined {
    return this.#parameters.get(parameter);
  }

  /** Whether this is `type`, or a wildcard that includes it. */
  accepts(type: string): boolean {
    return [type, "*/*", `${type.split("/")[0]}/*`].includes(this.essence);
  }

  /** The accepted type of the parts. Undefined if this type does not allow a multipart response. */
  get parts(): MediaType | undefined {
    return this.accepts("multipart/related") ? new MediaType(this.get("type") ?? "*/*") : undefined;
  }

  /** Some clients put it inside the `type` parameter. */
  get transferSyntax(): string | undefined {
    return this.get("transfer-syntax") ?? this.parts?.get("transfer-syntax");
  }
}

/**
 * Returns the types by descending weight. Among equals, the more specific comes first (RFC 9110
 * 12.5.1).
 */
export function parseAccept(header: string): MediaType[] {
  const weight = (type: MediaType): number => Number(type.get("q") ?? 1);
  const wildcardRank = (type: MediaType): number => type.essence.split("*").length;
  return splitOutsideQuotes(header, ",")
    .map((text) => new MediaType(text))
    .filter((type) => weight(type) > 0)
    .sort((a, b) => weight(b) - weight(a) || wildcardRank(a) - wildcardRank(b));
}

function splitOutsideQuotes(text: string, separator: "," | ";"): string[] {
  const pieces =
    text.match(separator === "," ? /(?:"[^"]*"|[^,"])+/g : /(?:"[^"]*"|[^;"])+/g) ?? [];
  return pieces.map((piece) => piece.trim());
}

import { type Cell, quoted } from "../cells/rows.ts";
import { FileError, NoTableError, overLimit } from "../file-error.ts";
import { LIMITS } from "../limits.ts";

/** `key` is a value's name in its object, and empty in an array. */
export interface JsonHandler {
  open(key: string, isArray: boolean): void;
  value(key: string, value: Cell): void;
  close(): void;
}

type Expected = "value" | "key" | "colon" | "comma";

const UNQUOTED_VALUE = /[^\s,:[\]{}"']*/y;
const NUMBER = /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/;
const LITERALS = new Map([
  ["null", ""],
  ["NaN", ""],
  ["Infinity", "Infinity"],
  ["-Infinity", "-Infinity"],
  ["true", "true"],
  ["false", "false"],
]);

/**
 * A streaming JSON parser, so that no document is ever fully in memory. Documents may follow one
 * another, as in JSON Lines. Unlike JSON.parse, it accepts Python's NaN and Naver's single quotes.
 */
export class JsonScanner {
  /** The closing bracket of each open container. */
  readonly #closingBrackets: string[] = [];
  #expected: Expected = "value";
  #key = "";
  /** The start of a token whose end has not come yet. */
  #rest = "";
  #line = 1;

  constructor(private readonly handler: JsonHandler) {}

  write(piece: string): void {
    const text = [this.#rest, piece].join("");
    let at = 0;
    while (at < text.length) {
      const next = this.#readToken(text, at);
      if (next < 0) break;
      at = next;
    }
    this.#rest = text.slice(at);
    if (this.#rest.length > LIMITS.lineCharacters) {
      throw overLimit(
        `A value on line ${this.#line} is over ${LIMITS.lineCharacters} characters long.`,
      );
    }
  }

  end(): void {
    this.write("\n");
    if (this.#rest || this.#closingBrackets.length > 0) throw new FileError("The JSON is cut off.");
  }

  /** Returns where the next token starts, or -1 if this one is not complete. */
  #readToken(text: string, at: number): number {
    const character = text.charAt(at);
    switch (character) {
      case "\n":
        this.#line++;
        break;
      case " ":
      case "\t":
      case "\r":
      // Old DOS programs end a file with Ctrl-Z.
      case "\x1a":
        break;
      case '"':
      case "'":
        return this.#readString(text, at, character);
      case "{":
      case "[":
        this.#open(character);
        break;
      case "}":
      case "]":
        this.#close(character);
        break;
      case ":":
        this.#expect("colon", character);
        this.#expected = "value";
        break;
      case ",":
        this.#expect("comma", character);
        this.#startMember();
        break;
      default:
        return this.#readUnquoted(text, at);
    }
    return at + 1;
  }

  #open(bracket: string): void {
    // Saved pages of an API follow one another with or without a comma.
    if (this.#closingBrackets.length === 0) this.#startMember();
    this.#expect("value", bracket);
    if (this.#closingBrackets.length >= LIMITS.jsonDepth) {
      throw overLimit(`The JSON is nested over ${LIMITS.jsonDepth} levels deep.`);
    }
    this.handler.open(this.#key, bracket === "[");
    this.#closingBrackets.push(bracket === "[" ? "]" : "}");
    this.#startMember();
  }

  #close(bracket: string): void {
    const expectedBracket = this.#closingBrackets.pop();
    if (expectedBracket !== bracket) throw this.#unexpected(bracket);
    if (this.#expected !== "comma") this.#expect(bracket === "}" ? "key" : "value", bracket);
    this.handler.close();
    this.#expected = "comma";
  }

  #startMember(): void {
    this.#key = "";
    this.#expected = this.#closingBrackets.at(-1) === "}" ? "key" : "value";
  }

  #readString(text: string, start: number, quote: string): number {
    let end = start + 1;
    let hasEscapes = false;
    for (; end < text.length && text[end] !== quote; end++) {
      if (text[end] !== "\\") continue;
      hasEscapes = true;
      end++;
    }
    if (end >= text.length) return -1;
    const inner = text.slice(start + 1, end);
    const value = hasEscapes ? this.#unescape(inner) : inner;
    if (this.#expected === "key") {
      this.#key = value;
      this.#expected = "colon";
    } else {
      this.#addValue(value);
    }
    return end + 1;
  }

  #unescape(inner: string): string {
    try {
      return JSON.parse(`"${inner}"`);
    } catch {
      throw this.#unexpected(inner);
    }
  }

  #readUnquoted(text: string, start: number): number {
    UNQUOTED_VALUE.lastIndex = start;
    UNQUOTED_VALUE.test(text);
    const end = UNQUOTED_VALUE.lastIndex;
    if (end === text.length) return -1;
    const word = text.slice(start, end);
    const value = NUMBER.test(word) ? Number(word) : LITERALS.get(word);
    if (value === undefined) throw this.#unexpected(word || text.charAt(start));
    this.#addValue(value);
    return end;
  }

  #addValue(value: Cell): void {
    if (this.#expected !== "value" || this.#closingBrackets.length === 0) {
      throw this.#unexpected(value);
    }
    this.handler.value(this.#key, value);
    this.#expected = "comma";
  }

  #expect(expected: Expected, found: string): void {
    if (this.#expected !== expected) throw this.#unexpected(found);
  }

  #unexpected(found: Cell): FileError {
    return new NoTableError(
      `The JSON is not valid: line ${this.#line} has an unexpected ${quoted(found)}.`,
    );
  }
}

import { createElement, type ReactElement, type ReactNode } from "react";
import { Trans } from "react-i18next";
import { i18n } from "./language.ts";

type Catalog = Readonly<Record<string, string>>;

/** `key_one` is the English singular of `key`. i18next picks it when `count` is 1. */
type KeyOf<English> = Exclude<keyof English & string, `${string}_one`>;

/**
 * The Korean for each English key. A `server.` key has no English, because it translates a text
 * that the server sends.
 */
export type Korean<English> = Readonly<Record<KeyOf<English> | `server.${string}`, string>>;

/** The names in `{{name}}` and `{{name, number}}`. */
type Placeholders<Text> = Text extends `${string}{{${infer Inner}}}${infer Rest}`
  ? (Inner extends `${infer Name},${string}` ? Name : Inner) | Placeholders<Rest>
  : never;

type Values<Text> = [Placeholders<Text>] extends [never]
  ? []
  : [values: Readonly<Record<Placeholders<Text>, string | number>>];

export interface Texts<English extends Catalog> {
  /**
   * Returns the translated text. Call it while rendering: a text in a constant would not change
   * with the language.
   */
  t<Key extends KeyOf<English>>(key: Key, ...values: Values<English[Key]>): string;
  /** For a text with tags, such as `<code>…</code>`. Each tag is drawn as the given element. */
  tWithTags<Key extends KeyOf<English>>(
    key: Key,
    tags: Readonly<Record<string, ReactElement>>,
    ...values: Values<English[Key]>
  ): ReactNode;
  /** The text of `server.<name>`. Undefined in English, and for a name without a translation. */
  translateServerText(name: string): string | undefined;
}

/** Registers one folder's texts, and returns functions that accept only its keys. */
export function defineTexts<English extends Catalog>(
  namespace: string,
  en: English,
  ko: Korean<English>,
): Texts<English> {
  i18n.addResourceBundle("en", namespace, en);
  i18n.addResourceBundle("ko", namespace, ko);
  const translate = (key: string, values?: object): string =>
    i18n.t(key, { ...values, ns: namespace });
  return {
    t: (key, ...[values]) => translate(key, values),
    tWithTags: (key, components, ...[values]) =>
      createElement(Trans, {
        i18n,
        ns: namespace,
        i18nKey: String(key),
        components,
        values,
        // A value that looks like a tag must stay text.
        tOptions: { interpolation: { escapeValue: true } },
        shouldUnescape: true,
      }),
    translateServerText: (name) =>
      i18n.exists(`server.${name}`, { ns: namespace }) ? translate(`server.${name}`) : undefined,
  };
}

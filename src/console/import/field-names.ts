import { t } from "./texts.ts";

/** The console's field for each flag of `tickscan import`. */
const FIELDS = {
  code: "code",
  index: "index",
  date: "date",
  basis: "basis",
  "date-order": "dateOrder",
  decimal: "decimal",
  replace: "replace",
} as const;
const CHOICES = [
  "RAW",
  "ADJUSTED",
  "PRICE_ADJUSTED",
  "YMD",
  "DMY",
  "MDY",
  "POINT",
  "COMMA",
] as const;

const FLAG = new RegExp(
  String.raw`(pass )?--(${Object.keys(FIELDS).join("|")})(?![\w-])(?: (${CHOICES.join("|").replace("_", "[-_]")})(?![\w-]))?`,
  "gi",
);

/** The server's reports name command-line flags. This puts the console's fields in their place. */
export function withFieldNames(message: string): string {
  return message.replace(FLAG, (whole, verb?: string, flag = "", value?: string) => {
    const field = FIELDS[flag as keyof typeof FIELDS];
    if (!field) return whole;
    const choice = CHOICES.find((name) => name === value?.toUpperCase().replace("-", "_"));
    const label = t(`field.${field}`) + (choice ? `: ${t(`choice.${choice}`)}` : "");
    return `${verb ? "set " : ""}“${label}”`;
  });
}

// Reads the market module's settings from environment variables.
import { z } from "zod";
import { SetupError } from "../platform/errors.ts";
import {
  choiceSetting,
  countSetting,
  type Environment,
  numberSetting,
  readSettings,
  urlSetting,
} from "../platform/settings.ts";
import { DART_DEFAULTS, type DartSettings } from "./sources/dart/settings.ts";
import type { KisSettings } from "./sources/kis/settings.ts";
import { KIS_ENVIRONMENTS, KIS_MASTER_URL } from "./sources/kis/settings.ts";
import type { KrxSettings } from "./sources/krx/krx-client.ts";

const WEEK_SECONDS = 7 * 86_400;
const secondsSetting = (defaultSeconds: number): z.ZodDefault<z.ZodCoercedNumber> =>
  numberSetting(0, WEEK_SECONDS).default(defaultSeconds);
const credential = z
  .string()
  .regex(/^[\x21-\x7e]+$/, "must have no spaces, line breaks or letters beyond ASCII");

const schema = z.object({
  MARKET_SOURCE: choiceSetting("kis", "simulated").optional(),
  KIS_APP_KEY: credential.optional(),
  KIS_APP_SECRET: credential.optional(),
  KIS_ENV: choiceSetting("real", "paper").default("real"),
  KIS_REST_URL: urlSetting("https", "http").optional(),
  KIS_WS_URL: urlSetting("ws", "wss").optional(),
  KIS_MASTER_URL: urlSetting("https", "http").default(KIS_MASTER_URL),
  KIS_CALLS_PER_SECOND: numberSetting(0.1, 1000).optional(),
  KRX_API_KEY: credential.optional(),
  KRX_URL: urlSetting("https", "http").default("https://data-dbg.krx.co.kr/svc/apis"),
  DART_API_KEY: credential.optional(),
  DART_URL: urlSetting("https", "http")
    .refine((url) => !/[?#]/.test(url), "must end in /api, with no query")
    .default(DART_DEFAULTS.url),
  DART_CALLS_PER_SECOND: numberSetting(0.1, 1000).default(DART_DEFAULTS.callsPerSecond),
  DART_CALLS_PER_DAY: countSetting(1, 1_000_000).default(DART_DEFAULTS.callsPerDay),
  // OPEN and CLOSED refer to the market's hours. BOOK is the order book (호가).
  CACHE_PRICE_OPEN_SECONDS: secondsSetting(2),
  CACHE_PRICE_CLOSED_SECONDS: secondsSetting(1800),
  CACHE_BOOK_SECONDS: secondsSetting(10),
  CACHE_STOCK_SECONDS: secondsSetting(86_400),
  // How often prices are fetched for subscribed stocks that have no slot on KIS's socket.
  POLL_OPEN_SECONDS: numberSetting(0.05, 3600).default(1),
  POLL_CLOSED_SECONDS: numberSetting(0.05, 3600).default(5),
});

export type MarketSettings = z.output<typeof schema> & {
  /** Set when KIS is the source. */
  readonly kis: KisSettings | undefined;
  /** Set when there is a KRX key. */
  readonly krx: KrxSettings | undefined;
  /** Set when there is a DART key. */
  readonly dart: DartSettings | undefined;
};

export function readMarketSettings(environment: Environment): MarketSettings {
  const settings = readSettings(schema, environment);
  const { MARKET_SOURCE, KIS_APP_KEY: appKey, KIS_APP_SECRET: appSecret } = settings;
  const { KRX_API_KEY: apiKey, KRX_URL } = settings;
  const krx = apiKey ? { apiKey, url: KRX_URL.replace(/\/+$/, "") } : undefined;
  const dart = dartSettings(settings);
  if (MARKET_SOURCE === "simulated" || !(MARKET_SOURCE || appKey || appSecret)) {
    return { ...settings, krx, dart, kis: undefined };
  }
  if (!appKey || !appSecret) {
    const missing = appKey ? "KIS_APP_SECRET" : "KIS_APP_KEY";
    throw new SetupError(
      `${missing} is missing. Set both KIS keys, or set MARKET_SOURCE=simulated.`,
    );
  }
  const defaults = KIS_ENVIRONMENTS[settings.KIS_ENV];
  return {
    ...settings,
    krx,
    dart,
    kis: {
      appKey,
      appSecret,
      paper: settings.KIS_ENV === "paper",
      restUrl: (settings.KIS_REST_URL ?? defaults.restUrl).replace(/\/+$/, ""),
      socketUrl: settings.KIS_WS_URL ?? defaults.socketUrl,
      masterUrl: settings.KIS_MASTER_URL.replace(/\/+$/, ""),
      callsPerSecond: settings.KIS_CALLS_PER_SECOND ?? defaults.callsPerSecond,
    },
  };
}

function dartSettings(settings: z.output<typeof schema>): DartSettings | undefined {
  if (!settings.DART_API_KEY) return undefined;
  return {
    apiKey: settings.DART_API_KEY,
    url: settings.DART_URL.replace(/\/+$/, ""),
    callsPerSecond: settings.DART_CALLS_PER_SECOND,
    callsPerDay: settings.DART_CALLS_PER_DAY,
  };
}

import { hash } from "node:crypto";
import { eq } from "drizzle-orm";
import { singleFlight } from "../../../platform/async.ts";
import type { Database } from "../../../platform/database/database.ts";
import { LOCKS } from "../../../platform/database/locks.ts";
import { lockTransaction, transact } from "../../../platform/database/transaction.ts";
import { HOUR_MS, MINUTE_MS } from "../../../platform/dates.ts";
import type { Logger } from "../../../platform/logging/log.ts";
import { isKisFailure, type KisError, unreadable } from "./errors.ts";
import type { KisHttp, Row } from "./http.ts";
import type { KisSettings } from "./settings.ts";
import { kisTokens } from "./tables.ts";

const RENEW_BEFORE_MS = 5 * MINUTE_MS;
/** KIS issues one token a minute. */
const ISSUE_INTERVAL_MS = 61_000;
/** KIS keeps an approval key for 24 hours. */
const APPROVAL_LIFE_MS = 23 * HOUR_MS;

type Token = Omit<typeof kisTokens.$inferSelect, "account">;

/**
 * Gets the access token and the socket's approval key. KIS sends the account holder a message each
 * time it issues a token, so one token is stored and shared by every process on the database.
 */
export class KisTokens {
  /** A hash that identifies the key without revealing it. */
  readonly account: string;
  #token: Token | undefined;
  #refusedToken: string | undefined;
  /** KIS is not asked for a token before this time; callers get the error instead. */
  #pause: { until: number; error: KisError } | undefined;
  #approval: { key: string; until: number } | undefined;

  constructor(
    private readonly settings: KisSettings,
    private readonly http: KisHttp,
    private readonly db: Database,
    private readonly log: Logger,
  ) {
    this.account = hash(
      "sha256",
      JSON.stringify([settings.restUrl, settings.appKey, settings.appSecret]),
    );
  }

  async accessToken(): Promise<string> {
    if (this.#token && this.#isUsable(this.#token)) return this.#token.token;
    try {
      return await this.#renew();
    } catch (error) {
      // An early renewal may fail while the old token is still valid for some minutes.
      const old = this.#token;
      if (old && old.token !== this.#refusedToken && old.expiresAt.getTime() > Date.now()) {
        return old.token;
      }
      throw error;
    }
  }

  /** Marks a token as refused by KIS. Does nothing if the token was already replaced. */
  markRefused(token: string): void {
    if (token === this.#token?.token) this.#refusedToken = token;
  }

  async approvalKey(): Promise<string> {
    if (this.#approval && this.#approval.until > Date.now()) return this.#approval.key;
    if (this.#pause?.error.failure === "bad-keys") throw this.#pause.error;
    const { appKey: appkey, appSecret: secretkey } = this.settings;
    const fields = { grant_type: "client_credentials", appkey, secretkey };
    const body = await this.http
      .post("/oauth2/Approval", fields, "approval_key")
      .catch(this.#pauseAndRethrow);
    this.#approval = { key: body.approval_key as string, until: Date.now() + APPROVAL_LIFE_MS };
    return this.#approval.key;
  }

  discardApprovalKey(): void {
    this.#approval = undefined;
  }

  #isUsable({ token, expiresAt, issuedAt }: Token): boolean {
    const now = Date.now();
    const needsRenewal =
      expiresAt.getTime() - RENEW_BEFORE_MS <= now && issuedAt.getTime() + ISSUE_INTERVAL_MS <= now;
    return token !== this.#refusedToken && !needsRenewal;
  }

  readonly #renew = singleFlight(async (): Promise<string> => {
    if (this.#pause && this.#pause.until > Date.now()) throw this.#pause.error;
    const { account } = this;
    await transact(this.db, async (tx) => {
      // A process that waited for this lock then finds the token that the other process stored.
      await lockTransaction(tx.$client, LOCKS.kisToken);
      [this.#token] = await tx.select().from(kisTokens).where(eq(kisTokens.account, account));
      if (this.#token && this.#isUsable(this.#token)) return;
      const token = await this.#issue();
      this.#token = token;
      // Within six hours KIS issues the same token again. It is then valid, even if it was refused
      // before.
      this.#refusedToken = undefined;
      await tx
        .insert(kisTokens)
        .values({ account, ...token })
        .onConflictDoUpdate({ target: kisTokens.account, set: token });
    });
    return (this.#token as Token).token;
  });

  async #issue(): Promise<Token> {
    const { appKey: appkey, appSecret: appsecret } = this.settings;
    const fields = { grant_type: "client_credentials", appkey, appsecret };
    const body = await this.http
      .post("/oauth2/tokenP", fields, "access_token")
      .catch(this.#pauseAndRethrow);
    const expiresAt = expiryOf(body);
    this.log.info({ expiresAt }, "KIS issued an access token");
    return { token: body.access_token as string, expiresAt, issuedAt: new Date() };
  }

  readonly #pauseAndRethrow = (error: unknown): never => {
    if (isKisFailure(error, "bad-keys")) {
      this.log.error(`${error.message} KIS will not be asked again until the server restarts.`);
      this.#pause = { until: Number.POSITIVE_INFINITY, error };
    } else if (isKisFailure(error, "token-too-soon") || isKisFailure(error, "refused")) {
      this.log.warn(error.message);
      this.#pause = { until: Date.now() + ISSUE_INTERVAL_MS, error };
    }
    throw error;
  };
}

/**
 * A reissued token keeps its first expiry, so the stated time (in Seoul) is preferred to
 * `expires_in`.
 */
function expiryOf(body: Row): Date {
  const stated = Date.parse(`${String(body.access_token_token_expired).replace(" ", "T")}+09:00`);
  const expiry = Number.isNaN(stated) ? Date.now() + Number(body.expires_in) * 1000 : stated;
  if (Number.isNaN(expiry)) throw unreadable("the token's expiry");
  return new Date(expiry);
}

import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { inventStock, masterFiles, UNKNOWN } from "./payloads.ts";
import { QUOTATIONS } from "./quotations.ts";
import { SocketStandIn } from "./session.ts";

const HOUR_MS = 3_600_000;
export const failure = (status, code, rtCd = "1") => ({
  status,
  body: { rt_cd: rtCd, msg_cd: code, msg1: "거부" },
});
const oauthFailure = (code) => ({
  status: 403,
  body: { error_code: code, error_description: "거부" },
});

/** Codes 100000, 100010 and so on. */
export const testCodes = (count) =>
  Array.from({ length: count }, (_, index) => String(100_000 + 10 * index));

/** KIS on loopback. It enforces KIS's rules, and notes in `violations` each one that a client breaks. */
export class KisStandIn {
  appKey = "test-app-key";
  appSecret = "test-app-secret";
  stocks = new Map();
  /** The quotation calls that were answered, as `{ name, query }`. */
  calls = [];
  /** Like `calls` and `intercept`, for the calls about indices. */
  indexCalls = [];
  interceptIndex;
  violations = [];
  requestCount = 0;
  throttledCount = 0;
  tokenRequests = 0;
  token;
  /** Replaces a quotation's answer: gets `{ name, query }`, and may return `{ status, body }` or wait. */
  intercept;
  /** The code with which a token that is not the current one is refused. */
  badTokenCode = "EGW00121";
  /** Zip files by name. By default they are made from `stocks`. */
  masters;
  #callTimes = [];
  #lastIssue = Number.NEGATIVE_INFINITY;
  #serial = 0;

  static async start({
    paper = false,
    perSecond = paper ? 1 : 18,
    stocks = testCodes(3),
    masters = undefined,
  } = {}) {
    const kis = Object.assign(new KisStandIn(), { paper, perSecond, masters });
    for (const stock of stocks) kis.add(stock);
    kis.server = createServer(async (request, response) => {
      const { status = 200, body } = await kis.#answer(request);
      response
        .writeHead(status)
        .end(typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body));
    });
    kis.socket = new SocketStandIn(kis.server, kis.violations);
    await once(kis.server.listen(0, "127.0.0.1"), "listening");
    return kis;
  }

  get environment() {
    const address = `127.0.0.1:${this.server.address().port}`;
    return {
      KIS_APP_KEY: this.appKey,
      KIS_APP_SECRET: this.appSecret,
      KIS_ENV: this.paper ? "paper" : "real",
      KIS_REST_URL: `http://${address}`,
      KIS_WS_URL: `ws://${address}`,
      KIS_MASTER_URL: `http://${address}/master/`,
    };
  }

  add(stock) {
    const fields = typeof stock === "string" ? { code: stock } : stock;
    this.stocks.set(fields.code, inventStock(fields.code, fields));
  }

  stock(code) {
    return this.stocks.get(code) ?? { code, ...UNKNOWN };
  }

  callsTo(name) {
    return this.calls.filter((call) => call.name === name);
  }

  /** Voids the token before its time, as after maintenance, and allows a new one at once. */
  voidToken() {
    this.token = undefined;
    this.#lastIssue = Number.NEGATIVE_INFINITY;
  }

  async close() {
    this.socket.close();
    this.server.close().closeAllConnections();
    if (this.violations.length > 0) {
      throw new Error(`KIS's rules were broken: ${this.violations.join("; ")}`);
    }
  }

  async #answer(request) {
    const { pathname, searchParams } = new URL(request.url, "http://kis");
    const name = pathname.split("/").at(-1);
    if (pathname === `/master/${name}`) {
      const body = (this.masters ?? masterFiles([...this.stocks.values()]))[name];
      return body ? { body } : { status: 404, body: "" };
    }
    if (pathname.startsWith("/oauth2/")) return this.#oauth(name, await json(request));
    if (pathname !== `/uapi/domestic-stock/v1/quotations/${name}`) {
      return this.#violation(`no path ${pathname}`);
    }
    return this.#quotation(name, Object.fromEntries(searchParams), request.headers);
  }

  #oauth(name, fields) {
    if (name === "tokenP") this.tokenRequests++;
    if (fields.grant_type !== "client_credentials") return this.#violation("no grant_type");
    if (fields.appkey !== this.appKey) return oauthFailure("EGW00103");
    if (fields[name === "Approval" ? "secretkey" : "appsecret"] !== this.appSecret) {
      return oauthFailure("EGW00105");
    }
    if (name === "Approval") {
      this.socket.approvalKey = `approval-${++this.#serial}`;
      return { body: { approval_key: this.socket.approvalKey } };
    }
    const now = Date.now();
    if (now - this.#lastIssue < 60_000) return oauthFailure("EGW00133");
    this.#lastIssue = now;
    if (!this.token || now - this.token.issuedAt >= 6 * HOUR_MS) {
      this.token = {
        text: `access-token-${++this.#serial}`,
        issuedAt: now,
        expiresAt: now + 24 * HOUR_MS,
      };
    }
    const expiry = new Date(this.token.expiresAt + 9 * HOUR_MS)
      .toISOString()
      .slice(0, 19)
      .replace("T", " ");
    return {
      body: {
        access_token: this.token.text,
        token_type: "Bearer",
        expires_in: 86_400,
        access_token_token_expired: expiry,
      },
    };
  }

  async #quotation(name, query, headers) {
    this.requestCount++;
    const now = performance.now();
    this.#callTimes = this.#callTimes.filter((time) => now - time < 1000);
    if (this.#callTimes.length >= this.perSecond) {
      this.throttledCount++;
      return failure(500, "EGW00201");
    }
    this.#callTimes.push(now);
    const quotation = QUOTATIONS[name];
    if (!quotation || (quotation.realOnly && this.paper)) {
      return this.#violation(`${name} is not offered`);
    }
    const expected = {
      appkey: this.appKey,
      appsecret: this.appSecret,
      tr_id: quotation.trId,
      custtype: "P",
    };
    const wrong = Object.keys(expected).find((header) => headers[header] !== expected[header]);
    const missing = quotation.parameters.find((parameter) => query[parameter] === undefined);
    if (wrong || missing || query.FID_INPUT_ISCD_31) {
      return this.#violation(`${name}: ${wrong ?? missing ?? "31 codes"}`);
    }
    if (headers.authorization !== `Bearer ${this.token?.text}`) {
      return failure(500, this.badTokenCode);
    }
    if (Date.now() >= this.token.expiresAt) return failure(500, "EGW00123");
    // The answer is made first, so one that is held up is as old as a slow answer really is.
    const body = { rt_cd: "0", msg_cd: "MCA00000", ...quotation.answer(query, this) };
    if (query.FID_COND_MRKT_DIV_CODE === "U") {
      this.indexCalls.push({ name, query });
      return (await this.interceptIndex?.({ name, query })) ?? { body };
    }
    this.calls.push({ name, query });
    return (await this.intercept?.({ name, query })) ?? { body };
  }

  #violation(what) {
    this.violations.push(what);
    return failure(200, "OPSQ2001", "2");
  }
}

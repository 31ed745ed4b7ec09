import { once } from "node:events";
import { createServer } from "node:http";
import { zipSync } from "fflate";
import { onTestFinished } from "vitest";
import { compactDay, fromCompactDay, seoulDay } from "../../../src/platform/dates.ts";

const REPORT_FIELDS = {
  corp_code: /^\d{8}$/,
  bsns_year: /^20(1[5-9]|[2-9]\d)$/,
  reprt_code: /^1101[1-4]$/,
};
/** The fields that each path takes. All but those of `list.json` are required. */
const FIELDS = {
  "corpCode.xml": {},
  "fnlttSinglAcntAll.json": { ...REPORT_FIELDS, fs_div: /^(CFS|OFS)$/ },
  "alotMatter.json": REPORT_FIELDS,
  "list.json": {
    bgn_de: /^\d{8}$/,
    end_de: /^\d{8}$/,
    pblntf_ty: /^[A-J]$/,
    last_reprt_at: /^N$/,
    sort: /^date$/,
    sort_mth: /^(asc|desc)$/,
    page_no: /^[1-9]\d*$/,
    page_count: /^([1-9]\d?|100)$/,
  },
};

/** A refusal as DART sends it: HTTP 200, in JSON, or in XML from the zip's path. */
export const refusal = (status, path = ".json") => ({
  body: path.endsWith(".xml")
    ? `<?xml version="1.0" encoding="UTF-8" standalone="yes"?><result><status>${status}</status><message>오류</message></result>`
    : { status, message: "오류" },
});

/**
 * OpenDART on loopback. It knows only what was filed up to the clock's day, and of each report it
 * sends only the newest version. It refuses any request that the developer guide does not allow.
 */
export class DartStandIn {
  key = "0123456789abcdef0123456789abcdef01234567";
  /** `{ corpCode, code }`. An unlisted company has no code. */
  companies = [];
  /**
   * `{ corpCode, receipt, name, filedOn, rm, year, reportCode }`, with the rows of its answers in
   * `CFS`, `OFS` and `dividends`. A filing without rows is in the list only.
   */
  filings = [];
  /** Every request, as `{ path, day, time, ...query }`. */
  calls = [];
  /** The requests that were refused as invalid. A test fails if there is any. */
  invalidCalls = [];
  callsPerDay = 20_000;
  /** May return `{ status, headers, body }` or `"drop"` for a call, or wait. */
  intercept;

  static async start() {
    const dart = new DartStandIn();
    dart.server = createServer(async (request, response) => {
      const answer = await dart.#answer(request);
      if (answer === "drop") return response.destroy();
      const { status = 200, headers, body } = answer;
      const isRaw = typeof body === "string" || Buffer.isBuffer(body);
      response.writeHead(status, headers).end(isRaw ? body : JSON.stringify(body));
    });
    await once(dart.server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => {
      dart.server.close().closeAllConnections();
      if (dart.invalidCalls.length > 0) throw new Error(`Invalid calls: ${dart.invalidCalls}`);
    });
    return dart;
  }

  get environment() {
    return {
      DART_API_KEY: this.key,
      DART_URL: `http://127.0.0.1:${this.server.address().port}/api`,
      DART_CALLS_PER_SECOND: "1000",
    };
  }

  async #answer(request) {
    const { pathname, searchParams } = new URL(request.url, "http://dart");
    const path = pathname.replace("/api/", "");
    if (!FIELDS[path] || request.method !== "GET") return { status: 404, body: "Not Found" };
    const { crtfc_key: key, ...query } = Object.fromEntries(searchParams);
    const call = { path, day: seoulDay(Date.now()), time: performance.now(), ...query };
    this.calls.push(call);
    if (key !== this.key) return refusal("010", path);
    const callsToday = this.calls.filter(({ day }) => day === call.day).length;
    if (callsToday > this.callsPerDay) return refusal("020", path);
    if (!isValid(path, query)) {
      this.invalidCalls.push(`${path} ${JSON.stringify(query)}`);
      return refusal("100", path);
    }
    const intercepted = await this.intercept?.(call, request);
    if (intercepted) return intercepted;
    if (path === "corpCode.xml") return { body: this.#companyZip() };
    const filed = this.filings
      .filter(({ filedOn }) => filedOn <= call.day)
      .sort((a, b) => a.receipt.localeCompare(b.receipt));
    return path === "list.json" ? this.#list(filed, query) : reportAnswer(filed, query);
  }

  #companyZip() {
    const entries = this.companies.map(
      ({ corpCode, code = " " }) =>
        `<list>\n<corp_code>${corpCode}</corp_code>\n<corp_name>시험 &amp; 회사</corp_name>\n` +
        `<stock_code>${code}</stock_code>\n<modify_date>20240101</modify_date>\n</list>\n`,
    );
    const xml = `<?xml version="1.0" encoding="UTF-8"?>\n<result>\n${entries.join("")}</result>`;
    return this.companyZip ?? Buffer.from(zipSync({ "CORPCODE.xml": Buffer.from(xml) }));
  }

  #list(filed, { bgn_de, end_de, sort_mth = "desc", page_no = "1", page_count = "10" }) {
    const rows = filed
      .map(({ corpCode, receipt, name, filedOn, rm = "" }) => ({
        corp_code: corpCode,
        corp_name: "시험회사",
        stock_code: this.companies.find((company) => company.corpCode === corpCode)?.code ?? "",
        corp_cls: "Y",
        report_nm: name,
        rcept_no: receipt,
        flr_nm: "시험회사",
        rcept_dt: compactDay(filedOn),
        rm,
      }))
      .filter(({ rcept_dt }) => rcept_dt >= bgn_de && rcept_dt <= end_de);
    if (sort_mth === "desc") rows.reverse();
    const [page, size] = [Number(page_no), Number(page_count)];
    const list = rows.slice((page - 1) * size, page * size);
    if (list.length === 0) return refusal("013");
    const totals = { total_count: rows.length, total_page: Math.ceil(rows.length / size) };
    return {
      body: { status: "000", message: "정상", page_no: page, page_count: size, ...totals, list },
    };
  }
}

function reportAnswer(filed, { corp_code, bsns_year, reprt_code, fs_div }) {
  const newest = filed.findLast(
    ({ corpCode, year, reportCode, CFS, OFS }) =>
      corpCode === corp_code && year === bsns_year && reportCode === reprt_code && (CFS || OFS),
  );
  const rows = newest?.[fs_div ?? "dividends"];
  if (!rows) return refusal("013");
  const list = rows.map((row) => ({ rcept_no: newest.receipt, corp_code, ...row }));
  return { body: { status: "000", message: "정상", list } };
}

function isValid(path, query) {
  const fields = FIELDS[path];
  if (!Object.entries(query).every(([name, value]) => fields[name]?.test(value))) return false;
  if (path !== "list.json") return Object.keys(fields).every((name) => name in query);
  const [from, to] = [query.bgn_de, query.end_de].map((day = "") => fromCompactDay(day));
  if (!from || !to || from > to) return false;
  const threeMonthsLater = new Date(from);
  threeMonthsLater.setUTCMonth(threeMonthsLater.getUTCMonth() + 3);
  return new Date(to) <= threeMonthsLater;
}

import { once } from "node:events";
import { createServer } from "node:http";
import { inventIndexBar } from "./kis/indices.ts";

const MARKETS = { stk: "KOSPI", ksq: "KOSDAQ", knx: "KONEX" };

const BAD_KEY = { status: 401, body: { respCode: "401", respMsg: "Unauthorized Key" } };

const tradeRow = (bar, market) => ({
  BAS_DD: bar.date.replaceAll("-", ""),
  ISU_CD: bar.code,
  ISU_NM: bar.name ?? `시험${bar.code}`,
  MKT_NM: market,
  TDD_CLSPRC: String(bar.close),
  CMPPREVDD_PRC: String(bar.change),
  TDD_OPNPRC: String(bar.open),
  TDD_HGPRC: String(bar.high),
  TDD_LWPRC: String(bar.low),
  ACC_TRDVOL: bar.volume.toLocaleString("en"),
  ACC_TRDVAL: String(bar.value ?? bar.close * bar.volume),
  MKTCAP: String(bar.marketCap ?? "-"),
  LIST_SHRS: String(bar.shares ?? "-"),
});

const listingRow = ({ code, name = `시험${code}` }, market) => ({
  ISU_CD: `KR7${code}000`,
  ISU_SRT_CD: code,
  ISU_ABBRV: name,
  LIST_DD: "20100104",
  MKT_TP_NM: market,
  SECUGRP_NM: "주권",
  KIND_STKCERT_TP_NM: "보통주",
});

const INDEX_NAMES = {
  kospi: { KOSPI: "코스피", KOSPI200: "코스피 200" },
  kosdaq: { KOSDAQ: "코스닥" },
};

const indexRow = (name, bar) => ({
  BAS_DD: bar.date.replaceAll("-", ""),
  IDX_NM: name,
  CLSPRC_IDX: bar.close.toFixed(2),
  OPNPRC_IDX: bar.open.toFixed(2),
  HGPRC_IDX: bar.high.toFixed(2),
  LWPRC_IDX: bar.low.toFixed(2),
  ACC_TRDVOL: String(bar.volume),
  ACC_TRDVAL: String(bar.tradedValue),
});

/** KRX's Open API on loopback. It serves `bars`, each of which names its market. */
export class KrxStandIn {
  key = "test-krx-key";
  /** Every request, as `service date`. */
  calls = [];
  /** Whether a bar is among the daily trades. Its stock is listed either way. */
  hasTraded = () => true;
  /** May return `{ status, body }` for a service, or wait. */
  intercept;
  /** Like `calls` and `intercept`, for the indices. They exist on each day that has `bars`. */
  indexCalls = [];
  interceptIndex;

  static async start(bars) {
    const krx = Object.assign(new KrxStandIn(), { bars });
    krx.server = createServer(async (request, response) => {
      const { status = 200, body } = await krx.#answer(request);
      response.writeHead(status).end(JSON.stringify(body));
    });
    await once(krx.server.listen(0, "127.0.0.1"), "listening");
    return krx;
  }

  get environment() {
    return {
      KRX_API_KEY: this.key,
      KRX_URL: `http://127.0.0.1:${this.server.address().port}/svc/apis`,
    };
  }

  close() {
    this.server.close().closeAllConnections();
  }

  async #answer(request) {
    const { pathname, searchParams } = new URL(request.url, "http://krx");
    const date = searchParams.get("basDd").replace(/(....)(..)(..)/, "$1-$2-$3");
    const [, family] = /^\/svc\/apis\/idx\/(kospi|kosdaq)_dd_trd$/.exec(pathname) ?? [];
    if (family && request.headers.auth_key === this.key) return this.#indexAnswer(family, date);
    if (family) return BAD_KEY;
    const [, service, prefix, kind] = /^\/svc\/apis\/sto\/((\w{3})_(bydd_trd|isu_base_info))$/.exec(
      pathname,
    );
    this.calls.push(`${service} ${date}`);
    if (request.headers.auth_key !== this.key) return BAD_KEY;
    const intercepted = await this.intercept?.(service, date);
    if (intercepted) return intercepted;
    const market = MARKETS[prefix];
    const bars = this.bars.filter((bar) => bar.date === date && bar.market.startsWith(market));
    const rows =
      kind === "bydd_trd"
        ? bars.filter(this.hasTraded).map((bar) => tradeRow(bar, market))
        : bars.map((bar) => listingRow(bar, market));
    return { body: { OutBlock_1: rows } };
  }

  async #indexAnswer(family, date) {
    this.indexCalls.push(`${family}_dd_trd ${date}`);
    const intercepted = await this.interceptIndex?.(`${family}_dd_trd`, date);
    if (intercepted) return intercepted;
    if (!this.bars.some((bar) => bar.date === date)) return { body: { OutBlock_1: [] } };
    const rows = Object.entries(INDEX_NAMES[family]).map(([code, name]) =>
      indexRow(name, inventIndexBar(code, date)),
    );
    const withForeign = { ...rows[0], IDX_NM: `${rows[0].IDX_NM} (외국주포함)`, CLSPRC_IDX: "-" };
    return { body: { OutBlock_1: [withForeign, ...rows] } };
  }
}

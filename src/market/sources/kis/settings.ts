export interface KisSettings {
  readonly appKey: string;
  readonly appSecret: string;
  /** True for a paper trading (모의투자) key. */
  readonly paper: boolean;
  readonly restUrl: string;
  readonly socketUrl: string;
  /** The folder of KIS's master files (종목정보 파일), which list all stocks. */
  readonly masterUrl: string;
  readonly callsPerSecond: number;
}

/**
 * KIS allows 18 calls a second, and 1 with a paper key (모의투자). The margin allows for varying
 * network delays.
 */
export const KIS_ENVIRONMENTS = {
  real: {
    restUrl: "https://openapi.koreainvestment.com:9443",
    socketUrl: "ws://ops.koreainvestment.com:21000/tryitout",
    callsPerSecond: 16,
  },
  paper: {
    restUrl: "https://openapivts.koreainvestment.com:29443",
    socketUrl: "ws://ops.koreainvestment.com:31000/tryitout",
    callsPerSecond: 0.9,
  },
} as const;

export const KIS_MASTER_URL = "https://new.real.download.dws.co.kr/common/master";

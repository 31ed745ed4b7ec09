/** The exchange's codes start with a digit. Those of simulated companies do not. */
const EXCHANGE_CODE = /^\d[0-9A-Z]{5}$/;

/**
 * The code under which a stock's statements are stored: that of the company's common share. A
 * preferred share's code differs from it only in the last character.
 */
export function companyCodeOf(stockCode: string): string {
  return EXCHANGE_CODE.test(stockCode) ? `${stockCode.slice(0, 5)}0` : stockCode;
}

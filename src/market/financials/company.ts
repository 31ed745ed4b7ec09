/** Such as 005935 or 03473K. The codes of simulated companies do not start with a digit. */
const PREFERRED_CODE = /^\d[0-9A-Z]{4}[5-9A-Z]$/;

/**
 * The code under which a stock's statements are stored: that of the company's common share. A
 * preferred share's code differs from it only in the last character.
 */
export function companyCodeOf(stockCode: string): string {
  return PREFERRED_CODE.test(stockCode) ? `${stockCode.slice(0, 5)}0` : stockCode;
}

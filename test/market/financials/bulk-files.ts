import { zipSync } from "fflate";
import iconv from "iconv-lite";

// Writes DART's bulk files for invented companies.

const TITLES =
  "재무제표종류 종목코드 회사명 시장구분 업종 업종명 결산월 결산기준일 보고서종류 통화 항목코드 항목명";
const REPORTS = { "03": "1분기", "06": "반기", "09": "3분기", 12: "사업" };

export const INTERIM_INCOME = [
  "당기 반기 3개월 ",
  "당기 반기 누적 ",
  "전기 반기 3개월 ",
  "전기 반기 누적 ",
  "전기",
  "전전기",
];
export const ANNUAL_INCOME = ["", "당기", "", "", "전기", "전전기"];
export const INCOME = "단일 포괄손익계산서, 기능별 분류, 세후 - 연결";

/** Each line is `[code, id, name, ...amounts]`. */
export function table(statement, periodEnd, amountTitles, lines, yearEndMonth = "12") {
  const report = `${REPORTS[periodEnd.slice(5, 7)]}보고서`;
  const company = ["시험", "코스닥시장상장법인", "262", "전자부품, 기타 제조업", yearEndMonth];
  return [
    [...TITLES.split(" "), ...amountTitles],
    ...lines.map(([code, id, name, ...amounts]) => [
      ...[statement, `[${code}]`, ...company, periodEnd, report, "KRW", id, `   ${name}`],
      ...amountTitles.map((_, index) => amounts[index] ?? ""),
    ]),
  ];
}

export function tabText(rows) {
  const cellText = (cell) => (typeof cell === "string" ? cell : cell.toLocaleString("en"));
  const [header, ...lines] = rows.map((cells) => cells.map(cellText).join("\t"));
  return `${[`${header}\t`, ...lines].join("\r\n")}\r\n`;
}

export const member = (rows) => iconv.encode(tabText(rows), "cp949");

export const zip = (members) => Buffer.from(zipSync(members));

/** An amount is this year's, or a list of this year's and those of the two years before. */
export const annualRevenue = (amounts) =>
  table(
    INCOME,
    "2024-12-31",
    ANNUAL_INCOME,
    Object.entries(amounts).map(([code, amount]) => {
      const [current, ...earlier] = Array.isArray(amount) ? amount : [amount, amount, amount];
      return [code, "ifrs-full_Revenue", "매출액", "", current, "", "", ...earlier];
    }),
  );

import fc from "fast-check";
import { afterEach, expect, test } from "vitest";
import { formatAmount, formatAxisAmount } from "../../src/console/format.ts";
import { i18n } from "../../src/console/i18n/language.ts";
import { parseAmount } from "../../src/console/parse-amount.ts";

afterEach(() => i18n.changeLanguage("en"));

test("amounts are read exactly, in Latin and Korean units", () => {
  const amounts = {
    "-1.5": -1.5,
    "1,500": 1500,
    "2.5B": 2.5e9,
    "1e+21": 1e21,
    "7만": 70_000,
    "7만원": 70_000,
    "７만 원": 70_000,
    "7만 5천": 75_000,
    "7만5000": 75_000,
    "7만 500": 70_500,
    "1.1억": 110_000_000,
    "5천억": 5e11,
    "5,000억": 5e11,
    "15000억": 1.5e12,
    천억: 1e11,
    "-3 조": -3e12,
    "3조5억": 3_000_500_000_000,
    "1조 5000억": 1.5e12,
    "1조 5천억": 1.5e12,
    "1억 2천5백만": 125_000_000,
    "1억 2345만 6789": 123_456_789,
    "1,125조 3,232억": 1_125_323_200_000_000,
  };
  const read = Object.keys(amounts).map((text) => [text, parseAmount(text)]);
  expect(Object.fromEntries(read)).toEqual(amounts);
  expect([parseAmount("-5%", "%"), parseAmount("3배", "배")]).toEqual([-5, 3]);
});

test("text that is no amount, or could be two, is refused", () => {
  const texts = [
    ...[
      "",
      "-",
      "원",
      "만",
      "1,5",
      "0,500",
      "1.234,5",
      "0x10",
      "1e999",
      "1 000",
      "5%",
      "--5",
      "7만x",
    ],
    ...[
      "1억 5천",
      "1조 5000",
      "7만 5",
      "5천5",
      "5억 1조",
      "1억 2억",
      "1조 15000억",
      "1.5조 3억",
      "5만억",
    ],
    ...["10²", "①", "1조 억"],
  ];
  expect(texts.filter((text) => parseAmount(text) !== undefined)).toEqual([]);
});

test("amounts are written as a Korean broker writes them", async () => {
  expect(formatAmount("1125323168490000")).toBe("1,125T");
  await i18n.changeLanguage("ko");
  expect(
    [
      "1125323168490000",
      3e12,
      999_999_999_999,
      323_249_990_000,
      1_234_567_890,
      -5e8,
      99_999_999,
      0,
      null,
    ].map(formatAmount),
  ).toEqual([
    "1,125조 3,232억",
    "3조",
    "1조",
    "3,232억",
    "12억 3,457만",
    "-5억",
    "99,999,999",
    "0",
    "–",
  ]);
  expect([0, 9e7, 1.1e8, 12_345].map(formatAxisAmount)).toEqual([
    "0",
    "9,000만",
    "1억 1,000만",
    "12,345",
  ]);
});

test("an amount that the console wrote can be typed back", async () => {
  await i18n.changeLanguage("ko");
  fc.assert(
    fc.property(
      fc.integer({ min: -999, max: 999 }),
      fc.integer({ min: 0, max: 11 }),
      (digits, power) => {
        const won = digits * 10 ** power;
        expect(parseAmount(formatAmount(won))).toBe(won);
      },
    ),
    { seed: 1 },
  );
});

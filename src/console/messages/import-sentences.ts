/** The reports on imported files. translate-sentence.ts explains the format. */
export const IMPORT_SENTENCES = {
  "The file has no code or date column; pass --code and --date.":
    "파일에 종목코드와 날짜 열이 없습니다. --code, --date 항목을 입력하세요.",
  "The file has no code column, and {phrase}; pass --code.":
    "파일에 종목코드 열이 없습니다({phrase}). --code 항목을 입력하세요.",
  "The file has no date column, and {phrase}; pass --date with the trading day.":
    "파일에 날짜 열이 없습니다({phrase}). --date 항목을 입력하세요.",
  "its name shows no sure code": "파일 이름으로도 알 수 없음",
  "its name shows no sure date": "파일 이름으로도 알 수 없음",
  "the date in its name is the download day": "파일 이름의 날짜는 내려받은 날임",
  "{code} in its name may be a date": "파일 이름의 {code} 부분은 날짜일 수 있음",

  "The {phrase} {code} is taken from the file name.":
    "{phrase} 값({code})을 파일 이름에서 읽었습니다.",
  "The {phrase} {code} is taken from the file's heading.":
    "{phrase} 값({code})을 파일의 제목에서 읽었습니다.",
  "The file's heading gives the {phrase} {code}, but {flag} says {code2}.":
    "파일 제목의 {phrase} 값({code})과 {flag} 값({code2})이 다릅니다.",
  "The {phrase} is {code}, as {flag} says, although the file name suggests {code2}.":
    "파일 이름의 {phrase} 값({code2}) 대신 {flag} 값({code})을 사용했습니다.",
  "The list is taken to be as of {date}, from the file name; --date sets another day.":
    "파일 이름에 따라 {date} 기준 목록으로 읽었습니다. 다른 날이면 --date 항목을 입력하세요.",
  "The market was closed on the file's date; if it has no date column, --date sets the trading day.":
    "파일의 날짜는 휴장일입니다. 날짜 열이 없는 파일이면 --date 항목을 입력하세요.",
  "Dates are read in the order {code}, which fits them best; --date-order sets another.":
    "날짜를 가장 잘 맞는 {code} 순서로 읽었습니다. 다르면 --date-order 항목을 지정하세요.",
  "The date {text} may be {date} or {date2}; pass {flag} or {flag2}.":
    "날짜 {text}의 뜻이 {date}인지 {date2}인지 알 수 없습니다. {flag} 또는 {flag2} 중에서 고르세요.",
  "The point in {text} may mark thousands or decimals; pass --decimal point if it marks decimals, else --decimal comma.":
    "{text}의 점이 천 단위 구분인지 소수점인지 알 수 없습니다. --decimal 항목을 지정하세요.",
  "No header names the columns of prices (종가, Close) or of a listing (종목코드, 종목명).":
    "시세(종가, Close)나 종목 목록(종목코드, 종목명)의 열 제목을 찾지 못했습니다.",
  "The file has no header row; add a first line that names its columns in their order, such as {text} or {text2}.":
    "열 제목이 없습니다. 첫 줄에 열 순서대로 제목을 넣으세요. 예: {text}",
  "The {text} has no {phrase}, which every bar needs.": "꼭 필요한 {phrase} 열이 없습니다.",
  "volume column (거래량, Volume)": "거래량(Volume)",
  "close column (종가, Close)": "종가(Close)",
  "The file has no volume, so its prices are not read.": "거래량이 없어 시세는 읽지 않았습니다.",
  "The file has no rows.": "파일에 데이터 행이 없습니다.",
  "The file is empty, or holds no table.": "파일이 비어 있거나 표가 없습니다.",
  "The file is not CSV, TSV, JSON, xlsx, xls or Parquet.":
    "CSV, TSV, JSON, xlsx, xls, Parquet 파일이 아닙니다.",
  "The file has bytes that fit none of UTF-8, UTF-16 and CP949; save it as UTF-8.":
    "문자 인코딩을 알 수 없습니다. UTF-8로 다시 저장하세요.",
  "The {text} is cut off or damaged ({text2}).": "파일이 잘렸거나 손상되었습니다.",
  "The zip has a password; unzip it first.": "암호가 걸린 zip 파일입니다. 먼저 압축을 푸세요.",
  "The zip is empty.": "zip 파일이 비어 있습니다.",
  "This zip lies inside another archive; unpack the outer one.":
    "압축 파일 안에 든 zip 파일입니다. 바깥쪽 압축을 먼저 푸세요.",
  "The workbook has a password; save it without.":
    "암호가 걸린 엑셀 파일입니다. 암호 없이 다시 저장하세요.",
  "Passed over: not a price or listing file.": "시세나 종목 목록 파일이 아니어서 건너뛰었습니다.",
  "{text} is passed over: no prices or listing.": "{text}: 시세나 종목 목록이 없어 건너뛰었습니다.",
  "The bars are {text} ({text2}), not daily; get the file again with daily bars (일봉).":
    "일봉이 아닙니다. 일봉으로 다시 내려받으세요.",
  "The rows cover a period ({text}), not a day; get the file again with daily bars.":
    "하루가 아닌 기간의 자료입니다. 일봉으로 다시 내려받으세요.",
  "The rows are of several stocks, named but without codes; add a code column (종목코드, Code).":
    "여러 종목이 있지만 종목코드가 없습니다. 종목코드(Code) 열을 추가하세요.",
  "The file has several rows for a stock and no date column; add one (일자, Date).":
    "한 종목에 여러 행이 있지만 날짜가 없습니다. 일자(Date) 열을 추가하세요.",

  "Closes such as {number} are not in won, so this is no Korean stock; if they are adjusted prices, pass --basis adjusted.":
    "종가({number} 등)가 원 단위가 아니어서 국내 주식으로 볼 수 없습니다. 수정주가라면 --basis 항목을 지정하세요.",
  "{text}; only Korean stocks can be imported.": "국내 주식만 가져올 수 있습니다.",
  "Lines {line} and {line2} give different values for {code} on {date}; keep one row for each stock and day.":
    "{line}행과 {line2}행에 {code} 종목의 {date} 값이 서로 다릅니다. 한 행만 남기세요.",
  "Every row was rejected.": "모든 행에 오류가 있습니다.",
  "{count} of {all} rows were rejected.": "{all}행 중 {count}행에 오류가 있습니다.",
  "The usual reason, as on line {line}: {phrase}.": "가장 많은 사유({line}행 등): {phrase}",
  "The file contradicts {count} stored bars, such as {text}.":
    "저장된 일봉 {count}개와 값이 다릅니다.",
  "The stored bars are kept.": "저장된 시세를 그대로 두었습니다.",
  "Check the file's stock, days and columns.": "파일의 종목, 날짜, 열을 확인하세요.",
  "If its prices are adjusted, say --basis adjusted.": "수정주가라면 --basis 항목을 지정하세요.",
  "If the stored bars are the wrong ones, --replace replaces them.":
    "저장된 시세가 틀린 것이라면 --replace 항목을 선택하세요.",
  "To store the file's, use --replace.": "파일의 값을 저장하려면 --replace 항목을 선택하세요.",
  "The stored bars are kept for {text}, where the file's are clearly different.":
    "파일의 값과 크게 다른 시세는 저장된 값을 그대로 두었습니다.",
  "{count} of its bars differ from stored ones, such as {code} on {date}.":
    "일봉 {count}개가 저장된 값과 다릅니다({code} 종목의 {date} 등).",
  "They were replaced.": "파일의 값으로 바꿨습니다.",
  "A bar from KRX is kept, or else the bar with more volume.":
    "KRX의 값을 우선하고, 없으면 거래량이 많은 쪽을 남깁니다.",
  "The bars for {date} repeat the closes and volumes stored for {date2}, so one of the two dates is wrong.":
    "{date}의 종가와 거래량이 저장된 {date2}의 값과 같아, 두 날짜 중 하나가 잘못된 것으로 보입니다.",
  "Check the file's date.": "파일의 날짜를 확인하세요.",
  "If the stored day is the wrong one, import both days' true files with --replace.":
    "저장된 날이 틀린 것이라면 --replace 항목을 선택하고 두 날의 올바른 파일을 가져오세요.",
  "Suspected event: on {date} the price of {code} goes to {number} times the close before, and no base price proves why.":
    "{date}에 {code} 종목의 주가가 전일 종가의 {number}배가 되었지만, 기준가가 없어 원인을 알 수 없습니다.",
  "Earlier bars are not adjusted until `adjustmentSet` gives the factor.":
    "API의 adjustmentSet으로 수정 계수를 지정하기 전에는 이전 시세를 수정하지 않습니다.",
  "{count} more suspected events are in `adjustments`.":
    "나머지 {count}건은 API의 adjustments에서 볼 수 있습니다.",
  "{phrase}, because {phrase2}; --basis settles it.":
    "{phrase}({phrase2}). 다르면 --basis 항목을 지정하세요.",
  "Prices are taken as raw": "원주가로 읽었습니다",
  "Prices are taken as adjusted and volume as raw":
    "주가는 수정주가로, 거래량은 수정하지 않은 값으로 읽었습니다",
  "Prices and volume are taken as adjusted": "주가와 거래량을 수정된 값으로 읽었습니다",
  "nothing shows an adjustment": "수정한 흔적이 없음",
  "prices have fractions of a won": "주가에 소수점이 있음",
  "closes lie between the exchange's ticks": "종가가 호가 단위에 맞지 않음",
  "closes lie just outside the day's range": "종가가 고가와 저가의 범위를 조금 벗어남",
  "the titles say adjusted": "열 제목에 수정주가라고 되어 있음",
  "the layout is {text}'s": "{text} 형식임",
  "{phrase} (line {line}).": "{phrase}({line}행).",
  "{phrase} ({count} rows, from line {line}).": "{phrase}({line}행 등 {count}개 행).",
  "Volumes are rounded, so they are marked and never replace exact ones":
    "거래량이 반올림되어 있어 정확한 값을 덮어쓰지 않습니다",
  "The range is widened where an adjusted open or close lies just outside it":
    "수정된 시가나 종가가 범위를 조금 벗어난 날은 고가와 저가를 넓혔습니다",
  "The change is left out where {text}": "믿을 수 없는 전일대비 값은 읽지 않았습니다",
  "the market was closed that day": "휴장일",
  "the row has no prices": "시세가 없는 행",
  "the row is empty": "빈 행",
  "the row is a total": "합계 행",
  "the row is a note": "설명 행",
  "the header is repeated": "반복된 제목 행",
  "the row has {count} cells where the header has {all}": "열 제목은 {all}개인데 값은 {count}개임",
  "the code is that of a warrant, right or unlisted fund": "신주인수권이나 비상장 펀드의 코드",
  "the stock only moved to another market": "다른 시장으로 이전 상장한 종목",
  "the {phrase} is missing": "{phrase} 없음",
  "{text} is not a stock code": "종목코드가 아님: {text}",
  "{text} is not a date": "날짜가 아님: {text}",
  "{date} is in the future": "미래의 날짜: {date}",
  "the {phrase} {number} is not a number": "{phrase} 값이 숫자가 아님: {number}",
  "the {phrase} {number} is above the high {number2}":
    "{phrase}({number})가 고가({number2})보다 높음",
  "the {phrase} {number} is below the low {number2}":
    "{phrase}({number})가 저가({number2})보다 낮음",
  code: "종목코드",
  date: "날짜",
  open: "시가",
  high: "고가",
  low: "저가",
  close: "종가",
  volume: "거래량",
  "Its closes have fractions, so it may be a foreign stock, which cannot be imported, or an index, which needs --index.":
    "종가에 소수점이 있습니다. 해외 주식은 가져올 수 없으며, 지수라면 --index 항목을 선택하세요.",
  "These are index levels ({text}), not the prices of a stock; {phrase}.":
    "종목의 주가가 아니라 지수입니다. {phrase}.",
  "to import them, pass --index KOSPI, KOSDAQ or KOSPI200": "가져오려면 --index 항목을 선택하세요",
  "If they are a fund's adjusted prices, pass --code and --basis adjusted.":
    "펀드의 수정주가라면 --code, --basis 항목을 지정하세요.",
  "An index needs --index.": "지수 파일이면 --index 항목을 선택하세요.",
  "--code and --basis are for stocks, and cannot be used with --index.":
    "--code, --basis 항목은 종목에만 쓰며 --index 항목과 함께 쓸 수 없습니다.",
  "Check --index, and leave it out for stocks.":
    "--index 항목을 확인하세요. 종목 시세라면 비워 두세요.",
  "Check --index; if the stored bars are the wrong ones, pass --replace.":
    "--index 항목을 확인하세요. 저장된 값이 틀린 것이라면 --replace 항목을 선택하세요.",
  "The file contradicts {count} stored closes of {code}.":
    "저장된 {code} 종가 {count}개와 값이 다릅니다.",
  "On {date} the file has {number}, and {number2} is stored.":
    "{date}의 값이 파일에서는 {number}, 저장된 것은 {number2}입니다.",
  "The file is cut off in line {line}; download it again.":
    "파일이 {line}행에서 잘렸습니다. 다시 내려받으세요.",
  "The file's name does not say when DART built it, so it counts as the oldest version.":
    "파일 이름에 DART의 생성 시각이 없어 가장 오래된 판으로 봅니다.",
  "Statements with a rejected row that they need have no values.":
    "필요한 행이 거부된 재무제표에는 값이 없습니다.",
  "Import DART's original file to fill them.": "DART의 원본 파일을 가져오면 채워집니다.",
  "Keep DART's name for corrections to apply.":
    "정정 공시를 반영하려면 DART의 파일 이름을 그대로 두세요.",
  "changes in equity are not used": "자본변동표는 사용하지 않음",
  "the company is not listed": "비상장 회사",
  "the row is of another index": "다른 지수의 행",
};

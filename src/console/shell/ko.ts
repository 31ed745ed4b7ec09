import type { Korean } from "../i18n/define-texts.ts";
import type { en } from "./en.ts";

export const ko: Korean<typeof en> = {
  noSuchPage: "없는 페이지입니다",
  cannotDraw: "페이지를 표시하지 못했습니다",
  notAKey: "API 키 형식이 아닙니다.",
  needsKey: "이 서버는 API 키가 필요합니다",
  forgetKey: "키 지우기",
  apiKey: "API 키",
  rememberKey: "이 기기에 저장",
  signIn: "로그인",
  signOut: "로그아웃",
  sections: "메뉴",
  licences: "라이선스",
  "section.market": "시장",
  "section.screener": "조건검색",
  "section.pipelines": "파이프라인",
  "section.imaging": "의료영상",
  "section.status": "서버 상태",
  close: "닫기",
  mistyped: "주소를 다시 확인하세요. <home>처음으로 가기</home>",
  keyInvalid: "입력한 키가 더 이상 유효하지 않습니다.",
  makeKey: "서버에서 <code>tickscan key create</code> 명령으로 만들 수 있습니다.",
  signedIn: "“{{keyName}}” 키로 로그인했습니다",
  "scheme.light": "밝은 화면으로 바꾸기",
  "scheme.dark": "어두운 화면으로 바꾸기",
  "off.market": "시장 모듈이 꺼져 있습니다",
  "off.imaging": "의료영상 모듈이 꺼져 있습니다",
  switchOn:
    "켜려면 <code>MODULES</code> 설정에 <code>{{module}}</code> 항목을 추가하고 서버를 다시 시작하세요.",
  "forbidden.market": "이 키로는 시장 데이터를 볼 수 없습니다",
  "forbidden.imaging": "이 키로는 의료영상을 볼 수 없습니다",
  lacksScope:
    "“{{keyName}}” 키에는 <code>{{module}}:read</code> 권한이 없습니다. <code>tickscan key create</code> 명령으로 권한이 있는 키를 만든 뒤, 로그아웃하고 새 키를 입력하세요.",
  search: "종목 검색 (초성, 코드)",
};

export const en = {
  seconds: "{{seconds}} s",
  minutes: "{{minutes}} min {{seconds}} s",
  hours: "{{hours, number}} h {{minutes}} min",
} as const;

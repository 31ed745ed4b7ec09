export const en = {
  outOfDate: "What is shown here may be out of date",
  tryAgain: "Try again",
  loading: "Loading",
  showMore: "Show more",
  dropFiles: "Drop files here",
  chooseFiles: "Choose files",
  needsScope: "Needs a key with the {{scope}} scope",
  notAnAmount: "Not a number",
  unreadableAmount: "Enter a number such as 1,500, 2.5b or 5천억.",
} as const;

import { defineFigures, gauge } from "../../graphql/status.ts";

defineFigures({
  name: "archive",
  description: "What the imaging archive holds.",
  scope: "imaging:admin",
  figures: {
    instances: gauge("Stored instances."),
    bytes: gauge("The size of their files."),
  },
  read: ({ imaging }) => imaging.statistics(),
});

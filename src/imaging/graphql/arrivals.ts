// The subscription to newly stored instances.
import { builder } from "../../graphql/builder.ts";
import type { Arrival } from "../arrivals.ts";

const ArrivalType = builder.objectRef<Arrival>("InstanceArrival").implement({
  description:
    "An instance that was just stored. Subscribers share their events, so these hold no patient details: ask `instance` for them, which records who read them.",
  fields: (t) => ({
    uid: t.exposeString("instanceUid", { description: "Its SOP Instance UID." }),
    seriesUid: t.exposeString("seriesUid", { description: "The UID of its series." }),
    studyUid: t.exposeString("studyUid", { description: "The UID of its study." }),
    modality: t.exposeString("modality", { nullable: true, description: "That of its series." }),
    replaced: t.exposeBoolean("replaced", { description: "Whether it took another file's place." }),
    at: t.expose("at", { type: "DateTime", description: "When it was stored." }),
  }),
});

builder.subscriptionField("instanceArrived", (t) =>
  t.field({
    type: ArrivalType,
    scope: "imaging:read",
    description: "Each instance that is stored from now on, by any route or process, in order.",
    subscribe: (_, __, { services }) => services.imaging.arrivals.watch(),
    resolve: (arrival: Arrival) => arrival,
  }),
);

import { builder } from "../../graphql/builder.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { payloadType, refusal, withUserErrors } from "../../graphql/payload.ts";
import { findRankingError } from "../screen/inputs.ts";
import type { SavedScreen } from "../screen/saved-screens.ts";
import { FilterInput, OrderInput, RankFactorInput, toStoredFilter } from "./screen-inputs.ts";

export const SavedScreenType = builder.objectRef<SavedScreen>("SavedScreen").implement({
  description:
    "A filter with its order and ranking, kept under a name for everyone on this server.",
  fields: (t) => ({
    id: entityId(t, ({ name }) => name),
    name: t.exposeString("name", { description: "Its name." }),
    filter: t.expose("filter", {
      type: "JSON",
      description: "A `ScreenFilter`. Its `markets` and `kinds` appear as `market` and `kind`.",
    }),
    orderBy: t.expose("orderBy", {
      type: "JSON",
      nullable: true,
      description: "A `ScreenOrder`, if it has one.",
    }),
    rankBy: t.expose("rankBy", {
      type: "JSON",
      nullable: true,
      description: "A list of `RankFactor`, if it has a ranking.",
    }),
    savedAt: t.expose("savedAt", { type: "DateTime", description: "When it was last saved." }),
  }),
});

builder.queryFields((t) => ({
  savedScreens: t.field({
    type: [SavedScreenType],
    scope: "market:read",
    description: "The saved screens, by name.",
    extensions: { weight: HEAVY_WEIGHT },
    resolve: (_, __, { services }) => services.market.screener.savedScreens.all(),
  }),
}));

builder.mutationFields((t) => ({
  screenSave: t.field({
    type: payloadType<SavedScreen>("screenSave", "screen", SavedScreenType, "What was saved."),
    scope: "market:write",
    description: "Saves a screen, replacing any with the same name.",
    args: {
      name: t.arg.string({ required: true, description: "1 to 100 characters." }),
      filter: t.arg({ type: FilterInput, required: true, description: "The conditions." }),
      orderBy: t.arg({ type: OrderInput, description: "The order." }),
      rankBy: t.arg({ type: [RankFactorInput], description: "The ranking." }),
    },
    resolve: (_, { name, filter, orderBy, rankBy }, { services }) => {
      if (!/^[^\p{Cc}\p{Cs}]{1,100}$/u.test(name) || name.trim() === "") {
        return refusal("INVALID", "A name is 1 to 100 printable characters.", "name");
      }
      const definition = { filter: toStoredFilter(filter), orderBy, rankBy };
      return withUserErrors(findRankingError(rankBy ?? []) ? "rankBy" : "filter", () =>
        services.market.screener.savedScreens.save(name, definition),
      );
    },
  }),
  screenDelete: t.field({
    type: payloadType<string>(
      "screenDelete",
      "deletedName",
      "String",
      "The name of the screen that is gone.",
    ),
    scope: "market:write",
    description: "Deletes a saved screen.",
    args: { name: t.arg.string({ required: true, description: "Its name." }) },
    resolve: (_, { name }, { services }) =>
      withUserErrors("name", () => services.market.screener.savedScreens.delete(name)),
  }),
}));

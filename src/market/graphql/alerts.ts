// The GraphQL fields of alerts: rules about a price or a screen, and the events that they fire.
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs, loadPage } from "../../graphql/connection.ts";
import { batched } from "../../graphql/context.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { parseId } from "../../graphql/ids.ts";
import { payloadType, refusal } from "../../graphql/payload.ts";
import { RuleError } from "../alerts/rule-input.ts";
import type { AlertEvent, AlertRule } from "../alerts/rules.ts";
import type { SavedScreen } from "../screen/saved-screens.ts";
import { loadKnownStock } from "./loaders.ts";
import { StockType } from "./refs.ts";
import { SavedScreenType } from "./screen-saved.ts";

const loadSavedScreen = batched<string, SavedScreen | undefined>(async ({ market }, names) => {
  const byName = new Map(
    (await market.screener.savedScreens.all()).map((screen) => [screen.name, screen]),
  );
  return names.map((name) => byName.get(name));
});

const KindEnum = builder.enumType("AlertKind", {
  description: "What a rule watches for.",
  values: {
    PRICE_ABOVE: { description: "The price reaches `threshold` won from below." },
    PRICE_BELOW: { description: "The price reaches `threshold` won from above." },
    CHANGE_PERCENT: {
      description: "The day's change reaches `threshold` percent: 5 for a rise, -5 for a fall.",
    },
    VOLUME_SPIKE: {
      description: "The day's volume reaches `threshold` times the average of the 20 days before.",
    },
    SCREEN_ENTRY: {
      description: "After a day's ingestion, a stock matches `screen` that did not the day before.",
    },
  },
});

const RepeatEnum = builder.enumType("AlertRepeat", {
  description:
    "How often a rule may fire. The stocks that one check finds in a screen are one firing.",
  values: {
    ONCE: {
      description: "The first time only. The rule stays listed, and is no longer evaluated.",
    },
    ONCE_A_DAY: {
      description: "The first time of each trading day. For a screen, once a day for each stock.",
    },
    EVERY_CROSSING: { description: "Each time the condition becomes true." },
  },
});

const RuleType = builder.objectRef<AlertRule>("AlertRule").implement({
  description: "A condition that fires when it becomes true. After-market prices are ignored.",
  fields: (t) => ({
    id: t.exposeID("id", { description: "Its id." }),
    kind: t.expose("kind", { type: KindEnum, description: "What it watches for." }),
    stock: t.field({
      type: StockType,
      nullable: true,
      description: "The stock. Null for a screen.",
      resolve: ({ code }, _, context) => (code === null ? null : loadKnownStock(context, code)),
    }),
    threshold: t.exposeFloat("threshold", {
      nullable: true,
      description: "As `kind` describes. Null for a screen.",
    }),
    screen: t.exposeString("screen", {
      nullable: true,
      description: "The saved screen's name, for `SCREEN_ENTRY`.",
      deprecationReason: "Only a name. Use `savedScreen { name }`.",
    }),
    savedScreen: t.field({
      type: SavedScreenType,
      nullable: true,
      description: "The screen that a `SCREEN_ENTRY` rule watches. Null for a price rule.",
      extensions: { weight: 10 },
      resolve: ({ screen }, _, context) =>
        screen === null ? null : loadSavedScreen(context, screen),
    }),
    note: t.exposeString("note", {
      nullable: true,
      description: "Free text that is sent with each firing.",
    }),
    repeat: t.expose("repeat", { type: RepeatEnum, description: "How often it may fire." }),
    lastFiredOn: t.expose("lastFiredOn", {
      type: "Date",
      nullable: true,
      description: "The trading day of its latest firing. Null before the first.",
    }),
    met: t.exposeBoolean("met", {
      nullable: true,
      description:
        "Whether the condition is true now. If so, it must become false before the rule can " +
        "fire. Null until a price is seen outside the after-market.",
    }),
    createdAt: t.expose("createdAt", { type: "DateTime", description: "When it was made." }),
  }),
});

const EventType = builder.objectRef<AlertEvent>("AlertEvent").implement({
  description: "One firing of a rule.",
  fields: (t) => ({
    id: t.exposeID("id", { description: "Its id." }),
    ruleId: t.exposeID("ruleId", { description: "The rule, which may since have been deleted." }),
    kind: t.expose("kind", { type: KindEnum, description: "What the rule watches for." }),
    stock: t.field({
      type: StockType,
      description: "The stock.",
      resolve: ({ code }, _, context) => loadKnownStock(context, code),
    }),
    date: t.expose("date", { type: "Date", description: "The trading day." }),
    value: t.exposeFloat("value", {
      nullable: true,
      description: "What was compared with the threshold; for a screen, the close.",
    }),
    message: t.exposeString("message", { description: "What happened, in a sentence." }),
    firedAt: t.expose("firedAt", { type: "DateTime", description: "When." }),
  }),
});

builder.queryFields((t) => ({
  alertRules: t.field({
    type: [RuleType],
    scope: "market:read",
    description: "Every rule on this server, oldest first.",
    extensions: { weight: HEAVY_WEIGHT, items: () => 500 },
    resolve: (_, __, { services }) => services.market.alerts.rules(),
  }),
  alertEvents: t.field({
    type: connectionType("AlertEvent", EventType),
    scope: "market:read",
    description: "What has fired, newest first.",
    args: { ruleId: t.arg.id({ description: "Only this rule's." }), ...forwardArgs(t.arg) },
    extensions: connectionCost,
    resolve: (_, args, { services }) =>
      loadPage(
        args,
        services.market.alerts.events(args.ruleId == null ? undefined : parseId(args.ruleId)),
      ),
  }),
}));

builder.mutationFields((t) => ({
  alertCreate: t.field({
    type: payloadType<AlertRule>("alertCreate", "rule", RuleType, "The new rule."),
    scope: "market:write",
    description:
      "Creates a rule. Its firings go to `alerts` subscribers and to the operator's mail and " +
      "webhook.",
    args: {
      kind: t.arg({ type: KindEnum, required: true, description: "What to watch for." }),
      code: t.arg({ type: "StockCode", description: "The stock, for all but `SCREEN_ENTRY`." }),
      threshold: t.arg.float({ description: "As `kind` describes." }),
      screen: t.arg.string({ description: "A saved screen's name, for `SCREEN_ENTRY`." }),
      note: t.arg.string({ description: "Up to 500 characters that are sent with each firing." }),
      repeat: t.arg({
        type: RepeatEnum,
        defaultValue: "EVERY_CROSSING",
        description: "How often it may fire.",
      }),
    },
    resolve: async (_, args, { services: { market } }) => {
      try {
        const rule = await market.alerts.create(args);
        await market.priceWatch.reload();
        return { result: rule };
      } catch (error) {
        if (error instanceof RuleError) return refusal(error.code, error.message, error.field);
        throw error;
      }
    },
  }),
  alertDelete: t.field({
    type: payloadType<string>("alertDelete", "deletedId", "ID", "The id of the rule that is gone."),
    scope: "market:write",
    description: "Deletes a rule. Its past firings are kept.",
    args: { id: t.arg.id({ required: true, description: "The rule." }) },
    resolve: async (_, { id }, { services }) =>
      (await services.market.alerts.delete(parseId(id)))
        ? { result: String(id) }
        : refusal("NOT_FOUND", "No rule has that id.", "id"),
  }),
}));

builder.subscriptionField("alerts", (t) =>
  t.field({
    type: EventType,
    scope: "market:read",
    description: "Every firing from now on, in order. `alertEvents` has the earlier ones.",
    subscribe: (_, __, { services }) => services.market.alerts.stream(),
    resolve: (event: AlertEvent) => event,
  }),
);

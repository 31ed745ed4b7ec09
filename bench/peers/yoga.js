// Yoga, graphql-ws and createPubSub with their defaults, joined through Yoga's enveloped functions.
import { createServer } from "node:http";
import { useServer } from "graphql-ws/use/ws";
import { createPubSub, createSchema, createYoga } from "graphql-yoga";
import { WebSocketServer } from "ws";
import { announce, cachedQuotes, onFrames, Topics, typeDefs } from "./common.js";

const pubSub = createPubSub();
const topics = new Topics();
const stream = {
  subscribe: (_, { codes }) => pubSub.subscribe(topics.add(codes)),
  resolve: (quote) => quote,
};
const resolvers = {
  Query: { quote: (_, { code }) => cachedQuotes.get(code) },
  Subscription: { trades: stream, quotes: stream },
};
const yoga = createYoga({ schema: createSchema({ typeDefs, resolvers }) });
const server = createServer(yoga);

useServer(
  {
    onSubscribe: async (context, _, params) => {
      const enveloped = yoga.getEnveloped({ ...context, params });
      const { schema } = enveloped;
      const document = enveloped.parse(params.query);
      const errors = enveloped.validate(schema, document);
      if (errors.length > 0) return errors;
      const contextValue = await enveloped.contextFactory();
      return {
        schema,
        document,
        variableValues: params.variables,
        contextValue,
        rootValue: enveloped,
      };
    },
    subscribe: (args) => args.rootValue.subscribe(args),
  },
  new WebSocketServer({ server }),
);

onFrames((quotes) => {
  for (const quote of quotes) {
    for (const topic of topics.of(quote.code)) pubSub.publish(topic, quote);
  }
});
server.listen(0, "127.0.0.1", () => announce(server));

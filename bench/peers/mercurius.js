import Fastify from "fastify";
import mercurius from "mercurius";
import { announce, cachedQuotes, onFrames, typeDefs } from "./common.js";

const stream = { subscribe: (_, { codes }, { pubsub }) => pubsub.subscribe(codes[0]) };
const app = Fastify();
await app.register(mercurius, {
  schema: typeDefs,
  resolvers: {
    Query: { quote: (_, { code }) => cachedQuotes.get(code) },
    Subscription: { trades: stream, quotes: stream },
  },
  jit: 1,
  subscription: true,
});

onFrames((quotes) => {
  for (const quote of quotes)
    app.graphql.pubsub.publish({ topic: quote.code, payload: { trades: quote, quotes: quote } });
});
await app.listen({ port: 0, host: "127.0.0.1" });
announce(app.server);

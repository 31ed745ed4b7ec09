import Fastify from "fastify";
import mercurius from "mercurius";
import { announce, cachedQuotes, onFrames, Topics, typeDefs } from "./common.js";

const topics = new Topics();
const stream = { subscribe: (_, { codes }, { pubsub }) => pubsub.subscribe(topics.add(codes)) };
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
  for (const quote of quotes) {
    const payload = { trades: quote, quotes: quote };
    for (const topic of topics.of(quote.code)) app.graphql.pubsub.publish({ topic, payload });
  }
});
await app.listen({ port: 0, host: "127.0.0.1" });
announce(app.server);

import { once } from "node:events";
import { connect, createServer } from "node:net";
import { inject, onTestFinished } from "vitest";

/** Stands between a pool and the tests' PostgreSQL, and can cut a connection in the middle of an answer. */
export async function startDatabaseProxy(databaseUrl) {
  const proxy = { cutAfterBytes: Number.POSITIVE_INFINITY, cut: (socket) => socket.end() };
  const server = createServer((client) => {
    const database = connect(`${inject("postgresSocketFolder")}/.s.PGSQL.5432`);
    client.pipe(database);
    database.on("data", (chunk) => {
      client.write(chunk.subarray(0, proxy.cutAfterBytes));
      proxy.cutAfterBytes -= chunk.length;
      if (proxy.cutAfterBytes > 0) return;
      proxy.cutAfterBytes = Number.POSITIVE_INFINITY;
      database.destroy();
      proxy.cut(client);
    });
    database.on("end", () => client.end());
    client.on("close", () => database.destroy());
    for (const socket of [client, database]) socket.on("error", () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return Object.assign(proxy, {
    url: databaseUrl.replace("@/", `@127.0.0.1:${server.address().port}/`).replace(/\?.*/, ""),
  });
}

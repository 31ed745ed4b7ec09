import { once } from "node:events";
import { connect, createServer } from "node:net";
import { inject, onTestFinished } from "vitest";

/** Stands before a server of the test's own. It can cut a connection in the middle of an answer, or go silent. */
export async function startProxy(target) {
  const links = new Set();
  const proxy = {
    cutAfterBytes: Number.POSITIVE_INFINITY,
    cut: (socket) => socket.end(),
    /** While true, new connections are accepted and never answered. */
    isDown: false,
    /** As in a failover: the open connections pass nothing more, and neither side sees them close. */
    silence() {
      for (const link of links) link.isSilent = true;
    },
  };
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const upstream = connect(target);
    const link = { client, upstream, isSilent: proxy.isDown };
    const unlessSilent = (action) => (chunk) => link.isSilent || action(chunk);
    links.add(link);
    client.on("data", (chunk) => (link.isSilent ? client.pause() : upstream.write(chunk)));
    upstream.on(
      "data",
      unlessSilent((chunk) => {
        client.write(chunk.subarray(0, proxy.cutAfterBytes));
        proxy.cutAfterBytes -= chunk.length;
        if (proxy.cutAfterBytes > 0) return;
        proxy.cutAfterBytes = Number.POSITIVE_INFINITY;
        link.isSilent = true;
        upstream.destroy();
        proxy.cut(client);
      }),
    );
    upstream.on(
      "close",
      unlessSilent(() => client.end()),
    );
    client.on(
      "end",
      unlessSilent(() => upstream.end()),
    );
    client.on(
      "close",
      unlessSilent(() => upstream.destroy()),
    );
    for (const socket of [client, upstream]) socket.setNoDelay().on("error", () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const { client, upstream } of links) {
      for (const socket of [client, upstream]) socket.destroy();
    }
  });
  return Object.assign(proxy, { port: server.address().port });
}

/** The same before PostgreSQL, with the URL to use instead of `databaseUrl`. */
export async function startDatabaseProxy(
  databaseUrl,
  socketFolder = inject("postgresSocketFolder"),
) {
  const proxy = await startProxy({ path: `${socketFolder}/.s.PGSQL.5432` });
  const url = databaseUrl.replace("@/", `@127.0.0.1:${proxy.port}/`).replace(/\?.*/, "");
  return Object.assign(proxy, { url });
}

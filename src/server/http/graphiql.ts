import type { ServerResponse } from "node:http";
import { promisify } from "node:util";
import { gzip } from "node:zlib";

/** The policy keeps the page from loading anything, even an icon, from another host. */
const CONTENT_POLICY =
  "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'";

/**
 * GraphiQL with its scripts and styles inline. They are megabytes, so they load on the first visit.
 */
export class GraphiqlPage {
  #page: Promise<{ plain: Buffer; gzipped: Buffer }> | undefined;

  constructor(private readonly exampleQuery: string) {}

  async send(response: ServerResponse): Promise<void> {
    this.#page ??= this.#render();
    const { plain, gzipped } = await this.#page;
    const compress = response.req.headers["accept-encoding"]?.includes("gzip");
    response.writeHead(200, {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": CONTENT_POLICY,
      ...(compress && { "content-encoding": "gzip" }),
    });
    response.end(compress ? gzipped : plain);
  }

  async #render(): Promise<{ plain: Buffer; gzipped: Buffer }> {
    const { renderGraphiQL } = await import("@graphql-yoga/render-graphiql");
    const html = renderGraphiQL({
      title: "Tickscan",
      endpoint: "/graphql",
      defaultQuery: this.exampleQuery,
      subscriptionsProtocol: "SSE",
    });
    const plain = Buffer.from(html);
    return { plain, gzipped: await promisify(gzip)(plain) };
  }
}

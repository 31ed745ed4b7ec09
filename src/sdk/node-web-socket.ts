import WebSocket from "ws";

/** What graphql-ws closes with when it gives a silent link up. */
const TERMINATED = 4499;

/** For Node 20, which has no WebSocket of its own. A bundler for browsers puts a stub in the place of `ws`. */
export class NodeWebSocket extends WebSocket {
  override close(code?: number, reason?: string): void {
    // graphql-ws stops listening, and the error of a handshake that is cut short would end the process.
    this.on("error", () => {});
    // `ws` would wait 30 s for the other side, and deliver what it sends meanwhile a second time.
    if (code === TERMINATED) {
      this.terminate();
    } else {
      super.close(code, reason);
    }
  }
}

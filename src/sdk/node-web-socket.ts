import WebSocket from "ws";

/** The close code that graphql-ws uses when it terminates a silent connection. */
const TERMINATED = 4499;

/** For Node 20, which has no built-in WebSocket. A browser bundler replaces `ws` with a stub. */
export class NodeWebSocket extends WebSocket {
  override close(code?: number, reason?: string): void {
    // graphql-ws removes its listeners, so the error of an aborted handshake would crash the
    // process.
    this.on("error", () => {});
    // `close` would wait 30 s for the server. Messages that arrive in that time would be delivered
    // twice.
    if (code === TERMINATED) {
      this.terminate();
    } else {
      super.close(code, reason);
    }
  }
}

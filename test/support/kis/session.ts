import { WebSocketServer } from "ws";

/** KIS's socket: one session for a key, and a limited number of registrations. */
export class SocketStandIn {
  places = 41;
  approvalKey;
  /** `tr_id:code` of what is registered now. */
  registered = new Set();
  /** Every registration message, as `tr_type:tr_id:code`. */
  requests = [];
  echoes = [];
  connections = 0;
  /** Whether registrations go unanswered. */
  mute = false;
  session;
  /** May return a frame to send as each registration is accepted. */
  onRegistered;

  constructor(server, violations) {
    this.server = new WebSocketServer({ server }).on("connection", (socket) => {
      this.connections++;
      socket.on("error", () => {});
      if (this.session) return this.#answer(socket, "(null)", "", "OPSP8996");
      this.session = socket;
      socket.on("message", (data) => this.#onMessage(socket, JSON.parse(data), violations));
      socket.on("close", () => this.session === socket && this.drop());
    });
  }

  send(text) {
    this.session.send(text);
  }

  drop() {
    this.session?.terminate();
    this.abandon();
  }

  /** The link dies without closing: nothing is read or answered any more. */
  abandon() {
    this.session?.pause();
    this.session = undefined;
    this.registered.clear();
  }

  close() {
    for (const socket of this.server.clients) socket.terminate();
  }

  #onMessage(socket, { header, body }, violations) {
    if (header.tr_id === "PINGPONG") return this.echoes.push(header);
    const { tr_id: trId, tr_key: code } = body.input;
    const answer = (message) => this.#answer(socket, trId, code, message);
    const key = `${trId}:${code}`;
    this.requests.push(`${header.tr_type}:${key}`);
    if (header.custtype !== "P" || !["1", "2"].includes(header.tr_type)) {
      violations.push(`bad header for ${key}`);
    }
    if (this.mute) return;
    if (header.approval_key !== this.approvalKey) return answer("OPSP0011");
    if (header.tr_type === "2") {
      return answer(this.registered.delete(key) ? "OPSP0001" : "OPSP0003");
    }
    if (this.registered.has(key)) return answer("OPSP0002");
    if (this.registered.size >= 41) violations.push("more than 41 registrations");
    if (this.registered.size >= this.places) return answer("OPSP0008");
    this.registered.add(key);
    const frame = this.onRegistered?.(trId, code);
    if (frame) socket.send(frame);
    answer("OPSP0000");
  }

  #answer(socket, trId, code, message) {
    const body = {
      rt_cd: message === "OPSP0000" || message === "OPSP0001" ? "0" : "9",
      msg_cd: message,
    };
    socket.send(JSON.stringify({ header: { tr_id: trId, tr_key: code, encrypt: "N" }, body }));
  }
}

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";

/** Starts the release's clock at a chosen time, and keeps the host's name out of its records. */
const preload = (offsetMs) => `
  import { syncBuiltinESMExports } from "node:module";
  import os from "node:os";
  os.hostname = () => "fixture";
  syncBuiltinESMExports();
  const realNow = Date.now;
  Date.now = () => realNow() + ${offsetMs};
  globalThis.Date = new Proxy(Date, {
    construct: (Real, args, target) => Reflect.construct(Real, args.length > 0 ? args : [Date.now()], target),
  });`;

/** The command of a built checkout, on one database. */
export class Release {
  #offsetMs = 0;
  #servers = [];

  constructor(
    readonly root,
    readonly folder,
    private readonly environment,
  ) {}

  setClock(time) {
    this.#offsetMs = Date.parse(time) - Date.now();
  }

  /** Returns standard output, and throws unless the command succeeds. */
  async run(args, environment = {}) {
    return (await promisify(execFile)(...this.#command(args, environment))).stdout;
  }

  async serve(environment) {
    const child = spawn(...this.#command(["serve", "--port", "0"], environment));
    const exited = once(child, "close");
    const stop = () => child.kill() && exited;
    this.#servers.push(stop);
    child.stderr.pipe(process.stderr);
    const url = await new Promise((resolve, reject) => {
      exited.then(() => reject(new Error("The server did not start")));
      child.stdout.on("data", (text) => {
        const ready = /ready at (\S+)/.exec(text);
        if (ready) resolve(ready[1]);
      });
    });
    return { url, stop };
  }

  async close() {
    for (const stop of this.#servers) await stop();
  }

  #command(args, environment) {
    const clock = `data:text/javascript,${encodeURIComponent(preload(this.#offsetMs))}`;
    return [
      process.execPath,
      ["--import", clock, join(this.root, "dist/cli/main.js"), ...args],
      { cwd: this.folder, env: { ...this.environment, ...environment } },
    ];
  }
}

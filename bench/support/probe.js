// Loaded into each measured process with --import, to answer the benchmark's questions about it.
const WATCH_EVERY_MS = 2;
let watching;
let watched = {};

/** From now on, notes the longest time between two turns of the event loop, and the most resident memory. */
function watch() {
  let last = performance.now();
  watched = { longestStallMs: 0, watchedRss: 0 };
  clearInterval(watching);
  watching = setInterval(() => {
    const now = performance.now();
    watched.longestStallMs = Math.max(watched.longestStallMs, now - last);
    watched.watchedRss = Math.max(watched.watchedRss, process.memoryUsage.rss());
    last = now;
  }, WATCH_EVERY_MS).unref();
}

function answer(question) {
  if (question === "collect") globalThis.gc();
  if (question === "watch") watch();
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed, external } = process.memoryUsage();
  const peakRss = process.resourceUsage().maxRSS * 1024;
  process.send({
    cpuMicros: user + system,
    rss,
    peakRss,
    retained: heapUsed + external,
    ...watched,
  });
}

process.on("message", answer);
process.once("beforeExit", answer);
process.channel.unref();

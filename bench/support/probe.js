// Loaded into each measured process with --import, to answer the benchmark's questions about it.
function answer(question) {
  if (question === "collect") globalThis.gc();
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed, external } = process.memoryUsage();
  const peakRss = process.resourceUsage().maxRSS * 1024;
  process.send({ cpuMicros: user + system, rss, peakRss, retained: heapUsed + external });
}

process.on("message", answer);
process.once("beforeExit", answer);
process.channel.unref();

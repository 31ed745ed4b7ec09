/**
 * npm forwards the Ctrl-C that the terminal has already sent, so a second signal within this time
 * is treated as the same one.
 */
const REPEATED_SIGNAL_MS = 1000;
const EXIT_DELAY_MS = 1000;

/** Resolves on the first signal. A later one ends the process without waiting. */
export function nextStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
      process.on(signal, () => {
        firstAt ??= Date.now();
        if (Date.now() - firstAt > REPEATED_SIGNAL_MS) process.exit(130);
        resolve();
      });
    }
  });
}

/**
 * Exits shortly after a command has finished, even if a user's module left a timer or a socket
 * open.
 */
export function exitSoon(): void {
  setTimeout(() => process.exit(), EXIT_DELAY_MS).unref();
}

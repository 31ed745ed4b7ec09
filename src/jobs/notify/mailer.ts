import type { SendMailOptions } from "nodemailer";
import { systemCode } from "../../platform/errors.ts";
import { JobFailure } from "../queue/job.ts";

const TIMEOUT_MS = 15_000;

export interface Mailer {
  send(mail: SendMailOptions): Promise<unknown>;
  /** Connects and logs in, without sending anything. */
  verify(): Promise<unknown>;
}

/** Each call of `send` or `verify` opens its own connection and closes it. */
export async function openMailer(url: string): Promise<Mailer> {
  const { createTransport } = await import("nodemailer");
  const transport = createTransport({
    url,
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
  });
  const throwFailure = (error: { responseCode?: number }): never => {
    // The server's reply is left out, since it may contain the credentials.
    const cause = [systemCode(error), error.responseCode].filter(Boolean).join(" ");
    throw new JobFailure(
      "NOT_SENT",
      `The mail server failed or refused (${cause}). Check SMTP_URL.`,
    );
  };
  return {
    send: (mail) => transport.sendMail(mail).catch(throwFailure),
    verify: () => transport.verify().catch(throwFailure),
  };
}

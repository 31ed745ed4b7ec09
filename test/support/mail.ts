import { once } from "node:events";
import { createServer } from "node:http";
import { json, text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";

function decodeBody(headers, body) {
  if (/encoding: base64/i.test(headers)) return Buffer.from(body, "base64").toString();
  if (!/quoted-printable/i.test(headers)) return body;
  return decodeURIComponent(
    body
      .replaceAll("=\r\n", "")
      .replaceAll("%", "%25")
      .replaceAll(/=([0-9A-F]{2})/g, "%$1"),
  );
}

/** A mail server and a webhook on loopback. Each refuses its next `refusals` messages. */
export async function startRecipients() {
  const recipients = { mails: [], posts: [], refusals: { mail: 0, webhook: 0 } };
  const smtp = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth: ({ password }, _, done) =>
      done(password === "mail-password" ? null : new Error("no"), { user: "ops" }),
    async onData(stream, { envelope }, done) {
      const [headers, ...body] = (await text(stream)).split("\r\n\r\n");
      if (recipients.refusals.mail-- > 0) return done(new Error("try later"));
      recipients.mails.push({
        to: envelope.rcptTo.map(({ address }) => address),
        headers,
        body: decodeBody(headers, body.join("\r\n\r\n")),
      });
      done();
    },
  });
  const hook = createServer(async (request, response) => {
    const body = await json(request);
    if (recipients.refusals.webhook-- > 0) {
      response.statusCode = 503;
    } else {
      recipients.posts.push(body);
    }
    response.end();
  });
  smtp.on("error", () => {});
  await Promise.all([
    once(smtp.listen(0, "127.0.0.1"), "listening"),
    once(hook.listen(0, "127.0.0.1"), "listening"),
  ]);
  onTestFinished(() => {
    smtp.close();
    hook.close();
  });
  const environment = {
    SMTP_URL: `smtp://ops:mail-password@127.0.0.1:${smtp.server.address().port}`,
    ALERT_EMAIL_TO: "ops@example.com",
    ALERT_WEBHOOK_URL: `http://127.0.0.1:${hook.address().port}/hook-token`,
  };
  return Object.assign(recipients, { environment });
}

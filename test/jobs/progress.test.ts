import { expect, test } from "vitest";
import { connect } from "../support/clients.ts";
import { pipelineOf, startOwnServer } from "./user/support.ts";

test("every subscriber to a finished run gets its result before the end", async () => {
  const server = await startOwnServer({ pipelines: [pipelineOf("mine", { only: { run() {} } })] });
  const { id } = await server.run("mine");
  const client = connect(server.url);
  const streams = [];
  while (streams.length < 200) {
    streams.push(
      client.subscribe(`subscription { runProgress(id: "${id}") { status tasks { status } } }`),
    );
    // Each joins at another moment of its group's short life.
    await new Promise(setImmediate);
  }
  for (const stream of streams) await stream.ended();
  expect(streams.map(({ values, end }) => [values.map(({ status }) => status), end])).toEqual(
    streams.map(() => [["SUCCEEDED"], "complete"]),
  );
});

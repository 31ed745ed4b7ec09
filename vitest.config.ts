import { defineConfig } from "vitest/config";

export default defineConfig({
  // Vite would pick graphql's ES build while Node gives our dependencies the CommonJS one.
  resolve: { alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }] },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 15_000, interval: 20 }, requireAssertions: true },
    maxWorkers: 3,
  },
});

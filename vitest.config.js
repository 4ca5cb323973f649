import { defineConfig } from "vitest/config";

// CI counts the results from this file.
const results = process.env.TEST_RESULTS;

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    ...(results && { reporters: ["default", ["json", { outputFile: results }]] }),
  },
});

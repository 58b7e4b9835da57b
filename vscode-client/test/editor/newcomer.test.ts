import { existsSync } from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { PATIENCE, Workbench } from "./workbench";

test("with no server on PATH, the bundled one is installed and checks a file", async (context) => {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const withoutServer = folders.filter((folder) => !existsSync(path.join(folder, "hyperls")));
  const code = new Workbench();
  context.after(() => code.stop());
  await code.start(
    { "first.hyp": "sum(k, k=1..n) = n^2\n" },
    { "hyperls.timeout": PATIENCE / 1000 },
    withoutServer.join(path.delimiter),
  );
  await code.open("first.hyp");
  await code.page.getByRole("button", { name: "Install", exact: true }).click();
  await code.line(/✗ at n = 2/).waitFor({ timeout: 5 * PATIENCE });
  await code.screenshot("newcomer");
});

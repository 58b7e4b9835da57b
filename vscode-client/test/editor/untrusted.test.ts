import * as path from "node:path";
import { test, type TestContext } from "node:test";
import { PATIENCE, ROOT, Workbench } from "./workbench";

const REFUTED = /✗ at n = 2/;

/** The workspace brings a server of its own, which would fail at once. */
async function openUntrusted(context: TestContext, serverPath: string): Promise<Workbench> {
  const code = new Workbench();
  context.after(() => code.stop());
  await code.start(
    {
      "first.hyp": "sum(k, k=1..n) = n^2\n",
      "bin/server": "#!/bin/sh\nexit 1\n",
      ".vscode/settings.json": JSON.stringify({ "hyperls.serverPath": "./bin/server" }),
    },
    {
      "security.workspace.trust.enabled": true,
      "security.workspace.trust.startupPrompt": "never",
      "hyperls.serverPath": serverPath,
      "hyperls.timeout": PATIENCE / 1000,
    },
  );
  await code.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
  await code.open("first.hyp");
  return code;
}

test("an untrusted workspace is checked by the user's server, not by its own", async (context) => {
  const code = await openUntrusted(context, path.join(ROOT, ".venv", "bin", "hyperls"));
  await code.line(REFUTED).waitFor();
});

test("the user's relative path does not lead into an untrusted workspace", async (context) => {
  const code = await openUntrusted(context, "bin/server");
  const offerToInstall = code.page.getByRole("button", { name: "Install", exact: true });
  await offerToInstall.or(code.line(REFUTED)).waitFor();
});

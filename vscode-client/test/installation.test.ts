import assert from "node:assert/strict";
import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import { test } from "node:test";
import { findPython, PrivateInstallation } from "../src/installation";

test("a configured program that is no Python is refused by name", async () => {
  await assert.rejects(findPython(process.execPath), /hyperls\.pythonPath .* is not Python 3\.11/);
});

test("an installation that fails does not count as one", async (context) => {
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), "hyperls-"));
  context.after(() => fs.rm(folder, { recursive: true }));
  await fs.writeFile(path.join(folder, "hyperls-0-py3-none-any.whl"), "not a wheel");
  const installation = new PrivateInstallation(path.join(folder, "venv"), folder);
  await assert.rejects(
    installation.install(await findPython(""), () => undefined),
    /is invalid/,
  );
  assert.equal(await installation.state(), "missing");
});

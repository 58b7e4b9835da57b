/** The server that the extension installs for itself, from its bundled wheel into a private venv. */

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs/promises";
import * as path from "node:path";
import { promisify } from "node:util";
import which from "which";

const run = promisify(execFile);
const PYTHONS = ["python3", "python", "python3.14", "python3.13", "python3.12", "python3.11", "py"];
const VERSION_CHECK = "import sys; sys.exit(sys.version_info < (3, 11))";

export class PrivateInstallation {
  /** The venv names the wheel that it holds here, once that is installed in full. */
  private readonly stamp: string;

  constructor(
    private readonly venv: string,
    private readonly wheelFolder: string,
  ) {
    this.stamp = path.join(venv, "installed-wheel");
  }

  get server(): string {
    return this.program("hyperls");
  }

  async state(): Promise<"missing" | "outdated" | "current"> {
    const installed = await fs.readFile(this.stamp, "utf8").catch(() => undefined);
    if (installed === undefined) return "missing";
    // A venv loses its interpreter when the system's Python is upgraded.
    const runs = await fs.stat(this.program("python")).then(Boolean, () => false);
    return runs && installed === (await this.digest()) ? "current" : "outdated";
  }

  async install(python: string, log: (line: string) => void, signal?: AbortSignal): Promise<void> {
    const steps: [string, string[]][] = [
      [python, ["-I", "-m", "venv", "--clear", this.venv]],
      [this.program("python"), ["-I", "-m", "pip", "install", "--no-input", await this.wheel()]],
    ];
    for (const [program, args] of steps) {
      log([program, ...args].join(" "));
      log((await run(program, args, { signal })).stdout);
    }
    await fs.writeFile(this.stamp, await this.digest());
  }

  private program(name: string): string {
    return process.platform === "win32"
      ? path.join(this.venv, "Scripts", `${name}.exe`)
      : path.join(this.venv, "bin", name);
  }

  private async wheel(): Promise<string> {
    const name = (await fs.readdir(this.wheelFolder)).find((file) => file.endsWith(".whl"));
    if (!name) throw new Error("this build of the extension holds no server");
    return path.join(this.wheelFolder, name);
  }

  private async digest(): Promise<string> {
    const content = await fs.readFile(await this.wheel());
    return createHash("sha256").update(content).digest("hex");
  }
}

/** The configured Python, or else the first on PATH that is recent enough. */
export async function findPython(configured: string): Promise<string> {
  for (const name of configured ? [configured] : PYTHONS) {
    const python = await which(name, { nothrow: true });
    if (python && (await run(python, ["-I", "-c", VERSION_CHECK]).then(Boolean, () => false))) {
      return python;
    }
  }
  throw new Error(
    configured
      ? `hyperls.pythonPath (${configured}) is not Python 3.11 or newer`
      : "there is no Python 3.11 or newer on PATH; install one, or set hyperls.pythonPath",
  );
}

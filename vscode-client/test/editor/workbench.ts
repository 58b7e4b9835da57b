/** A real VS Code (code-server in headless Chromium) with the packed extension installed. */

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";
import {
  type Browser,
  chromium,
  type FrameLocator,
  type Locator,
  type Page,
} from "playwright-core";
import which from "which";

export const ROOT = path.resolve(__dirname, "../../..");
export const PATIENCE = 120_000;

const SCREENSHOTS = path.join(ROOT, "build", "screenshots");
const QUIET_WORKBENCH = {
  "security.workspace.trust.enabled": false,
  "workbench.colorTheme": "Default Light Modern",
  "workbench.startupEditor": "none",
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "breadcrumbs.enabled": false,
  "editor.hover.above": false,
  "editor.matchBrackets": "never",
  "editor.occurrencesHighlight": "off",
};
const SERVER_FLAGS = [
  "--bind-addr=127.0.0.1:0",
  "--auth=none",
  "--disable-telemetry",
  "--disable-update-check",
  "--disable-getting-started-override",
  "--disable-proxy",
];
const BROWSER_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export class Workbench {
  page!: Page;
  private folder?: string;
  private server?: ChildProcess;
  private browser?: Browser;

  async start(files: Record<string, string>, settings: object, PATH = process.env.PATH) {
    const folder = (this.folder = await fs.mkdtemp(path.join(os.tmpdir(), "hyperls-editor-")));
    const workspace = path.join(folder, "worksheets");
    await write(
      `${folder}/data/User/settings.json`,
      JSON.stringify({ ...QUIET_WORKBENCH, ...settings }),
    );
    for (const [name, text] of Object.entries(files)) await write(path.join(workspace, name), text);

    const home = { XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder };
    const env = { ...process.env, ...home, PATH, EXTENSIONS_GALLERY: "{}" };
    const program = process.env.CODE_SERVER ?? (await which("code-server"));
    const command = [program, `--user-data-dir=${folder}/data`, `--extensions-dir=${folder}/exts`];
    const install = [...command, "--install-extension", path.join(ROOT, "hyperls.vsix")];
    await promisify(execFile)(process.execPath, install, { env });
    this.server = spawn(process.execPath, [...command, ...SERVER_FLAGS], {
      env,
      detached: true,
      stdio: ["ignore", "pipe", "ignore"],
    });
    const address = await announcedAddress(this.server);

    const executablePath = await which("chromium");
    this.browser = await chromium.launch({ executablePath, args: BROWSER_FLAGS });
    this.page = await this.browser.newPage({
      viewport: { width: 1600, height: 900 },
      permissions: ["clipboard-read", "clipboard-write"],
    });
    this.page.setDefaultTimeout(PATIENCE);
    await this.page.goto(`${address}?folder=${workspace}`);
    await this.page.locator(".explorer-item").first().waitFor();
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.server?.pid && this.server.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    if (this.folder) await fs.rm(this.folder, { recursive: true, maxRetries: 5 });
  }

  async open(name: string): Promise<void> {
    await this.pick("Control+p", name, name);
    await this.page.locator(`.monaco-editor.focused[data-uri$="${name}"]`).waitFor();
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.pick("F1", `:${line}:${column}`, `line ${line}`);
  }

  async run(title: string): Promise<void> {
    await this.pick("F1", `>${title}`, title);
  }

  /** A line of the editor, inlay hints included. VS Code draws spaces as no-break spaces. */
  line(text: RegExp): Locator {
    const hasText = new RegExp(text.source.replaceAll(" ", "\\s"));
    return this.page.locator(".view-line", { hasText }).first();
  }

  get preview(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** Repeats `ask` until `answer` shows, for what the server leaves out while it is unknown. */
  async until(answer: Locator, ask: () => Promise<void>): Promise<void> {
    const deadline = Date.now() + PATIENCE;
    for (;;) {
      await this.page.keyboard.press("Escape");
      await ask();
      try {
        await answer.waitFor({ timeout: 5000 });
        return;
      } catch (error) {
        if (Date.now() > deadline) throw error;
      }
    }
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });
  }

  private async pick(key: string, input: string, hasText: string): Promise<void> {
    const row = this.page
      .locator(".quick-input-list .monaco-list-row:visible", { hasText })
      .first();
    await this.until(row, async () => {
      await this.page.keyboard.press(key);
      await this.page
        .locator(".quick-input-box input")
        .fill(input, { timeout: 5000 })
        .catch(() => undefined);
    });
    await row.click();
    await this.page.mouse.move(0, 0);
  }
}

async function write(file: string, text: string): Promise<void> {
  await fs.mkdir(path.dirname(file), { recursive: true });
  await fs.writeFile(file, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
}

function announcedAddress(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let output = "";
    server.stdout?.on("data", (chunk: Buffer) => {
      output += chunk.toString();
      const address = /HTTP server listening on (\S+)\s/.exec(output)?.[1];
      if (address) resolve(address);
    });
    server.once("exit", () => {
      reject(new Error(`code-server ended:\n${output}`));
    });
  });
}

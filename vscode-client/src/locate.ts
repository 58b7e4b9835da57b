/** Finds the server: by setting, then on PATH, then in the private installation. */

import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import which from "which";
import { findPython, PrivateInstallation } from "./installation";

/** The server's path, or undefined if there is none and the user declines to install one. */
export async function locateServer(
  context: vscode.ExtensionContext,
  log: vscode.LogOutputChannel,
): Promise<string | undefined> {
  const configured = programSetting("serverPath");
  const found = await which(configured || "hyperls", { nothrow: true });
  if (found) return found;
  if (configured) throw new Error(`hyperls.serverPath (${configured}) is not a program`);

  const installation = new PrivateInstallation(
    path.join(context.globalStorageUri.fsPath, "server"),
    context.asAbsolutePath("dist"),
  );
  const state = await installation.state();
  if (state === "missing" && !(await userAgrees())) return undefined;
  if (state !== "current") await install(installation, log);
  return installation.server;
}

/** A setting that names a program, with `~` and paths relative to the workspace written out. */
function programSetting(name: string): string {
  const value = vscode.workspace.getConfiguration("hyperls").get(name, "").trim();
  if (path.basename(value) === value || path.isAbsolute(value)) return value;
  if (/^~[/\\]/.test(value)) return path.join(os.homedir(), value.slice(2));
  // Even the user's own relative path would run a file that came with the workspace.
  const folder = vscode.workspace.workspaceFolders?.[0];
  if (!folder || !vscode.workspace.isTrusted) return "";
  return path.join(folder.uri.fsPath, value.replace("${workspaceFolder}", "."));
}

async function userAgrees(): Promise<boolean> {
  const choice = await vscode.window.showInformationMessage(
    "hyperls needs its server. Install the bundled one? Its libraries are downloaded with pip.",
    "Install",
    "Choose a Program",
  );
  if (choice === "Choose a Program") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "hyperls.serverPath");
  }
  return choice === "Install";
}

function install(installation: PrivateInstallation, log: vscode.LogOutputChannel): Thenable<void> {
  const location = vscode.ProgressLocation.Notification;
  return vscode.window.withProgress(
    { location, title: "Installing the hyperls server", cancellable: true },
    async (_, token) => {
      const cancellation = new AbortController();
      token.onCancellationRequested(() => {
        cancellation.abort();
      });
      const python = await findPython(programSetting("pythonPath"));
      await installation.install(python, log.info.bind(log), cancellation.signal);
    },
  );
}

import * as vscode from "vscode";
import { Connection } from "./connection";
import { PreviewPanel } from "./preview";
import { latexRequest } from "./protocol";

let connection: Connection | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = new Connection(context, (uri, line) => {
    preview.show(uri, line);
  });
  const preview = new PreviewPanel(context.extensionUri, server);
  connection = server;

  const editorCommands: Record<string, (editor: vscode.TextEditor) => unknown> = {
    "hyperls.showPreview": ({ document }) => {
      preview.show(document.uri);
    },
    "hyperls.showProofAtCursor": ({ document, selection }) => {
      preview.show(document.uri, selection.active.line);
    },
    "hyperls.copyAsLatex": (editor) => copyAsLatex(server, editor),
  };
  context.subscriptions.push(
    preview,
    ...Object.entries(editorCommands).map(([name, run]) =>
      vscode.commands.registerCommand(name, () => {
        const editor = vscode.window.activeTextEditor;
        return editor?.document.languageId === "hyp" ? run(editor) : undefined;
      }),
    ),
    vscode.commands.registerCommand("hyperls.restart", () => server.restart()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      const programs = ["hyperls.serverPath", "hyperls.pythonPath"];
      if (programs.some((name) => change.affectsConfiguration(name))) await server.restart();
    }),
  );
  // Not awaited: finding the server may take a question to the user.
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await connection?.stop();
}

async function copyAsLatex(server: Connection, editor: vscode.TextEditor): Promise<void> {
  const client = server.running;
  if (!client) {
    await vscode.window.showWarningMessage("The hyperls server is not running.");
    return;
  }
  const latex = await client.sendRequest(
    latexRequest,
    client.code2ProtocolConverter.asTextDocumentPositionParams(
      editor.document,
      editor.selection.active,
    ),
  );
  if (latex) await vscode.env.clipboard.writeText(latex);
  vscode.window.setStatusBarMessage(latex ? "Copied as LaTeX" : "No statement at the cursor", 4000);
}

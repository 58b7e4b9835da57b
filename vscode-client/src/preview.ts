/** The side panel that shows a document typeset. It follows the edits and the cursor. */

import { randomUUID } from "node:crypto";
import * as path from "node:path";
import * as vscode from "vscode";
import type { Connection } from "./connection";
import { previewRequest } from "./protocol";
import type { FromPage, ToPage } from "./webview/messages";

export class PreviewPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private uri: vscode.Uri | undefined;
  private isReady = false;
  private isOutdated = false;
  private isUpdating = false;
  private proofToOpen: number | undefined;
  private readonly listeners: vscode.Disposable[];

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Connection,
  ) {
    this.listeners = [
      server.onChecked((uri) => {
        if (uri === this.uri?.toString()) void this.update();
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (this.panel && editor?.document.languageId === "hyp") this.follow(editor.document.uri);
      }),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor.document.uri.toString() !== this.uri?.toString()) return;
        this.post({ kind: "reveal", line: textEditor.selection.active.line + 1, openProof: false });
      }),
    ];
  }

  /** Shows a document, with the proof of the statement at `proofLine` (from 0) open. */
  show(uri: vscode.Uri, proofLine?: number): void {
    this.proofToOpen = proofLine;
    this.panel ??= this.create();
    this.panel.reveal(undefined, true);
    this.follow(uri);
  }

  dispose(): void {
    vscode.Disposable.from(...this.listeners).dispose();
    this.panel?.dispose();
  }

  private follow(uri: vscode.Uri): void {
    this.uri = uri;
    if (this.panel) this.panel.title = `Preview ${path.posix.basename(uri.path)}`;
    void this.update();
  }

  private create(): vscode.WebviewPanel {
    const assets = vscode.Uri.joinPath(this.extension, "dist");
    const panel = vscode.window.createWebviewPanel(
      "hyperls.preview",
      "Preview",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [assets] },
    );
    panel.webview.html = page(panel.webview, assets);
    panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.isReady = false;
    });
    return panel;
  }

  private async receive(message: FromPage): Promise<void> {
    if (message.kind === "ready") {
      this.isReady = true;
      await this.update();
    } else if (this.uri) {
      const uri = this.uri.toString();
      const shown = vscode.window.visibleTextEditors.find((e) => e.document.uri.toString() === uri);
      await vscode.window.showTextDocument(this.uri, {
        viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
        selection: new vscode.Range(message.line - 1, 0, message.line - 1, 0),
      });
    }
  }

  /** One request at a time, and another after it if anything has changed meanwhile. */
  private async update(): Promise<void> {
    this.isOutdated = true;
    if (this.isUpdating) return;
    this.isUpdating = true;
    while (this.isOutdated && this.isReady && this.uri) {
      this.isOutdated = false;
      await this.render(this.uri);
    }
    this.isUpdating = false;
  }

  private async render(uri: vscode.Uri): Promise<void> {
    // An edit makes the request fail, and brings another.
    const preview = await this.server.running
      ?.sendRequest(previewRequest, { textDocument: { uri: uri.toString() } })
      .catch(() => null);
    if (!preview || uri !== this.uri) return;
    this.post({ kind: "content", ...preview });
    if (this.proofToOpen !== undefined) {
      this.post({ kind: "reveal", line: this.proofToOpen + 1, openProof: true });
      this.proofToOpen = undefined;
    }
  }

  private post(message: ToPage): void {
    void this.panel?.webview.postMessage(message);
  }
}

function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string) =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = randomUUID();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource}`,
    `font-src ${webview.cspSource}`,
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="${asset("webview.css")}">
    <script defer nonce="${nonce}" src="${asset("webview.js")}"></script>
  </head>
  <body></body>
</html>`;
}

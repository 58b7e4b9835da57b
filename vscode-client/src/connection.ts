/** Starts, restarts and stops the language client. */

import * as vscode from "vscode";
import { LanguageClient, type Middleware } from "vscode-languageclient/node";
import { locateServer } from "./locate";
import { checkedNotification, SHOW_PROOF } from "./protocol";
import { typesetMarkdown } from "./typeset";

export class Connection {
  private client: LanguageClient | undefined;
  private restarts = Promise.resolve();
  private readonly log = vscode.window.createOutputChannel("hyperls", { log: true });
  private readonly checked = new vscode.EventEmitter<string>();

  /** Fires with a document's URI when it has new results. */
  readonly onChecked = this.checked.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly showProof: (uri: vscode.Uri, line: number) => void,
  ) {
    context.subscriptions.push(this.log, this.checked);
  }

  get running(): LanguageClient | undefined {
    return this.client?.isRunning() ? this.client : undefined;
  }

  /** Restarts run one after another, so that two servers never serve one window. */
  restart(): Promise<void> {
    this.restarts = this.restarts
      .then(() => this.stop())
      .then(() => this.start())
      .catch((error: unknown) => void this.report(error));
    return this.restarts;
  }

  async stop(): Promise<void> {
    const client = this.running;
    this.client = undefined;
    await client?.dispose().catch(this.log.warn.bind(this.log));
  }

  private async start(): Promise<void> {
    const command = await locateServer(this.context, this.log);
    if (!command) return;
    this.log.info(`Starting ${command}`);
    this.client = new LanguageClient(
      "hyperls",
      { command, args: ["serve"] },
      {
        documentSelector: [{ language: "hyp" }],
        outputChannel: this.log,
        initializationOptions: {
          math: "tex",
          notifyChecked: true,
          hyperls: vscode.workspace.getConfiguration().get("hyperls"),
        },
        middleware: this.middleware(),
      },
    );
    this.client.onNotification(checkedNotification, ({ uri }) => {
      this.checked.fire(uri);
    });
    await this.client.start();
  }

  private middleware(): Middleware {
    return {
      provideHover: async (document, position, token, next) => {
        const hover = await next(document, position, token);
        return hover && new vscode.Hover(hover.contents.flatMap(typeset), hover.range);
      },
      executeCommand: (command, args, next): unknown => {
        if (command !== SHOW_PROOF) return next(command, args);
        const [uri, line] = args as [string, number];
        this.showProof(vscode.Uri.parse(uri), line);
        return undefined;
      },
    };
  }

  private async report(error: unknown): Promise<void> {
    const reason = error instanceof Error ? error.message : String(error);
    this.log.error(reason);
    const summary = `hyperls could not start: ${reason.split("\n", 1).join("")}`;
    if (await vscode.window.showErrorMessage(summary, "Show Log")) this.log.show();
  }
}

function typeset(content: vscode.Hover["contents"][number]): vscode.Hover["contents"] {
  if (!(content instanceof vscode.MarkdownString)) return [content];
  const { Light, HighContrastLight } = vscode.ColorThemeKind;
  const light = [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind);
  return typesetMarkdown(content.value, light ? "#1f1f1f" : "#e6e6e6").map(
    (part) => new vscode.MarkdownString(part),
  );
}

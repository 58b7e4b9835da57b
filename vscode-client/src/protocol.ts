/** What the server speaks beyond LSP. docs/editors.md describes each message. */

import {
  NotificationType,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";

export interface Preview {
  html: string;
  css: string;
}

export const previewRequest = new RequestType<
  { textDocument: TextDocumentIdentifier },
  Preview | null,
  void
>("hyperls/preview");

export const latexRequest = new RequestType<TextDocumentPositionParams, string | null, void>(
  "hyperls/latex",
);

export const checkedNotification = new NotificationType<{
  uri: string;
  version: number;
  pending: number;
}>("hyperls/checked");

export const SHOW_PROOF = "hyperls.showProof";

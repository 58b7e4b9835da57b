/** The page of the preview. It shows the server's HTML, and keeps open proofs open across edits. */

import "./page.css";
import type { FromPage, ToPage } from "./messages";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

const editor = acquireVsCodeApi();
const sheet = new CSSStyleSheet();
document.adoptedStyleSheets = [sheet];

function showContent(html: string, css: string): void {
  const opened = new Set([...document.querySelectorAll("details[open]")].map(statementOf));
  sheet.replaceSync(css);
  document.body.innerHTML = html;
  for (const proof of document.querySelectorAll("details")) {
    proof.open = opened.has(statementOf(proof));
  }
}

/** A proof is known by its statement, since that may move to another line. */
function statementOf(proof: Element): string | undefined {
  return proof.closest("[data-line]")?.firstElementChild?.innerHTML;
}

function reveal(line: number, openProof: boolean): void {
  const entries = [...document.querySelectorAll<HTMLElement>("[data-line]")];
  const entry = entries.filter((candidate) => Number(candidate.dataset.line) <= line).at(-1);
  const proof = entry?.querySelector("details");
  if (proof && openProof) proof.open = true;
  entry?.scrollIntoView({ block: openProof ? "start" : "nearest" });
}

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  if (data.kind === "content") showContent(data.html, data.css);
  else reveal(data.line, data.openProof);
});

document.addEventListener("dblclick", ({ target }) => {
  const entry = target instanceof Element ? target.closest<HTMLElement>("[data-line]") : null;
  if (entry) editor.postMessage({ kind: "goTo", line: Number(entry.dataset.line) });
});

editor.postMessage({ kind: "ready" });

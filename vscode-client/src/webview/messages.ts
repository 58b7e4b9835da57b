/** What the extension and the page of the preview tell each other. Lines count from 1. */

export type ToPage =
  | { kind: "content"; html: string; css: string }
  | { kind: "reveal"; line: number; openProof: boolean };

export type FromPage = { kind: "ready" } | { kind: "goTo"; line: number };

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as path from "node:path";
import { after, afterEach, before, test } from "node:test";
import { PATIENCE, ROOT, Workbench } from "./workbench";

const WORKSHEET = `# Sums of binomial coefficients, and more
sum(binomial(n,k)^2, k=0..n) = binomial(2*n,n)
sum((-1)^k*binomial(n,k), k=0..n) = 0
int(t^n*(1-t)^n, t=0..1)
plot(LegendreP(5,x), x=-1..1)

sum(binomial(n,k)^3, k=0..n)

sum((-1)^k*binomial(2*n,k)^3, k=0..2*n)

# Text <b>&</b> no markup
`;

const code = new Workbench();

before(async () => {
  const tour = readFileSync(path.join(ROOT, "samples", "tour.hyp"), "utf8");
  await code.start(
    { "sums.hyp": WORKSHEET, "tour.hyp": tour },
    {
      "hyperls.serverPath": path.join(ROOT, ".venv", "bin", "hyperls"),
      "hyperls.timeout": PATIENCE / 1000,
    },
  );
  await code.open("sums.hyp");
  await code.run("View: Toggle Primary Side Bar Visibility");
});
afterEach((context) => code.screenshot(context.name.replaceAll(/\W+/g, "-")));
after(() => code.stop());

/** Opens the hover on the last sum, which the inserted recurrence has moved to line 13, and gives the SVG of its first formula. */
async function typesetHover(): Promise<string> {
  const hover = code.page.locator(".monaco-hover:visible", { hasText: "Term ratios" });
  const complete = hover.filter({ hasNotText: "Still working" });
  await code.goTo(13, 5);
  await code.until(complete, () => code.run("Show or Focus Hover"));
  await code.preview.locator('[data-line="1"]').evaluate((top) => {
    top.scrollIntoView();
  });
  const image = hover.locator("img").first();
  await image.evaluate((element: HTMLImageElement) => element.decode());
  return atob((await image.getAttribute("src"))?.split(",")[1] ?? "");
}

async function applyAction(line: number, hasText: string): Promise<void> {
  const action = code.page.locator(".action-widget .monaco-list-row", { hasText });
  await code.goTo(line, 2);
  await code.until(action, () => code.page.keyboard.press("Control+."));
  await action.hover({ force: true });
  await action.click();
}

test("a false claim is underlined", async () => {
  await code.page.locator(".squiggly-error").waitFor();
  await code.line(/= 0.*✗ at n = 0/).waitFor();
});

test("results stand at the ends of their lines", async () => {
  await code.line(/binomial\(2\*n,n\).*✓/).waitFor();
  await code.line(/t=0..1\).*= n!/).waitFor();
});

test("a recurrence is inserted and proved", async () => {
  await applyAction(7, "Insert recurrence");
  await code.line(/S\(n\) := sum\(binomial\(n,k\)\^3, k=0..n\)/).waitFor();
  await code.line(/S\(1\) = 2.*✓/).waitFor();
});

test("a statement is copied as LaTeX", async () => {
  await code.goTo(2, 1);
  await code.run("hyperls: Copy as LaTeX");
  await code.page.getByText("Copied as LaTeX").first().waitFor();
  assert.match(await code.page.evaluate(() => navigator.clipboard.readText()), /\\binom\{n\}\{k\}/);
});

test("the preview shows formulas and plots, and text as text", async () => {
  await code.run("hyperls: Open Preview to the Side");
  await code.preview.locator(".proved math").first().waitFor();
  await code.preview.locator("img").evaluate((plot: HTMLImageElement) => plot.decode());
  await code.preview.getByText("<b>&</b>").waitFor();
});

test("a hover is typeset in the light theme", async () => {
  assert.match(await typesetHover(), /fill="#1f1f1f"/);
});

test("hover, hints and preview follow the dark theme", async () => {
  await code.page.keyboard.press("Escape");
  await code.run("Preferences: Toggle between Light/Dark Themes");
  await code.preview.locator("body.vscode-dark img").waitFor();
  await code.line(/binomial\(2\*n,n\).*✓/).waitFor();
  assert.match(await typesetHover(), /fill="#e6e6e6"/);
});

test("a quick fix mends the claim, and the preview follows", async () => {
  await code.preview.locator(".refuted").waitFor();
  await applyAction(3, "Add for n >= 1");
  await code.line(/= 0 for n >= 1.*✓/).waitFor();
  await code.page.locator(".squiggly-error").waitFor({ state: "detached" });
  await code.preview.locator('.proved[data-line="3"]').waitFor();
});

test("a code lens opens the proof", async () => {
  await code.page.locator(".codelens-decoration a", { hasText: "Show proof" }).first().click();
  await code.preview.locator("details[open]").waitFor();
});

test("the preview turns to another document", async () => {
  await code.open("tour.hyp");
  await code.preview.getByText("A tour of hyperls").waitFor();
  await code.preview.locator(".pending").first().waitFor({ state: "detached" });
  assert.equal(await code.preview.locator(".refuted, .error, .unproved, .unsolved").count(), 0);
});

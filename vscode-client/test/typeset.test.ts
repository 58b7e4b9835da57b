import assert from "node:assert/strict";
import { test } from "node:test";
import { typesetMarkdown } from "../src/typeset";

const displayed = (tex: string) => `$$\n${tex}\n$$`;

function images(parts: string[]): string[] {
  const encoded = [...parts.join("").matchAll(/base64,([^)]*)\)/g)];
  return encoded.map((match) => Buffer.from(match[1] ?? "", "base64").toString());
}

test("a displayed formula becomes an image in the given colour", () => {
  const parts = typesetMarkdown(`Before\n\n${displayed("\\binom{2n}{n}")}\n\nAfter`, "#123456");
  assert.match(parts.join(""), /^Before\n\n!\[formula\]\(data:[^)]+\)\n\nAfter$/);
  assert.match(images(parts).join(""), /^<svg.*fill="#123456"/);
  assert.doesNotMatch(images(parts).join(""), /currentColor/);
});

test("dollar signs within a line stay text", () => {
  const text = "`diff(f, x$2)` and $$x$$";
  assert.deepEqual(typesetMarkdown(text, "#000"), [text]);
});

test("TeX that cannot be typeset is shown as code", () => {
  for (const tex of ["\\frac{1}{", "\\href{command:x}{y}"]) {
    assert.deepEqual(typesetMarkdown(displayed(tex), "#000"), [`    ${tex}`]);
  }
});

test("no part reaches the length at which VS Code cuts it", () => {
  const formulas = Array<string>(40).fill(displayed("\\sum_{k=0}^{n} \\binom{n}{k}^2 x^k"));
  const huge = displayed("x+".repeat(3000) + "1");
  const parts = typesetMarkdown([...formulas, huge].join("\n\n"), "#000");
  assert.equal(images(parts).length, formulas.length);
  assert.ok(parts.every((part) => part.length < 100_000));
});

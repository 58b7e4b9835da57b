/** Turns the displayed TeX of a hover into images, since VS Code typesets no mathematics there. */

import { liteAdaptor } from "mathjax-full/js/adaptors/liteAdaptor.js";
import type { LiteElement } from "mathjax-full/js/adaptors/lite/Element.js";
import { RegisterHTMLHandler } from "mathjax-full/js/handlers/html.js";
import { TeX } from "mathjax-full/js/input/tex.js";
import "mathjax-full/js/input/tex/ams/AmsConfiguration.js";
import { mathjax } from "mathjax-full/js/mathjax.js";
import { SVG } from "mathjax-full/js/output/svg.js";

/** VS Code cuts a Markdown string at 100,000 characters, and would then show raw base64. */
const LONGEST_IMAGE = 95_000;
const PIXELS_PER_EX = 7;
const DISPLAYED = /^\$\$\n(.+)\n\$\$$/m;

const adaptor = liteAdaptor();
RegisterHTMLHandler(adaptor);
const engine = mathjax.document("", {
  InputJax: new TeX({
    packages: ["base", "ams"],
    maxBuffer: 1 << 20,
    formatError: (_: unknown, error: { message: string }) => {
      throw new Error(error.message);
    },
  }),
  OutputJax: new SVG({ fontCache: "local" }),
});

/** A formula as SVG in the colour of the surrounding text, or undefined if it is not valid TeX. */
function toSvg(tex: string): string | undefined {
  try {
    return adaptor.innerHTML(engine.convert(tex, { display: true }) as LiteElement);
  } catch {
    return undefined;
  }
}

/** Splits Markdown into parts that VS Code can show, each formula an image in `colour`. */
export function typesetMarkdown(markdown: string, colour: string): string[] {
  const parts: string[] = [];
  markdown.split(DISPLAYED).forEach((piece, index) => {
    const shown = index % 2 ? toImage(piece, colour) : piece;
    const last = parts.at(-1);
    if (last !== undefined && last.length + shown.length <= LONGEST_IMAGE) {
      parts[parts.length - 1] = last + shown;
    } else {
      parts.push(shown);
    }
  });
  return parts.filter((part) => part.trim());
}

function toImage(tex: string, colour: string): string {
  // An image inherits neither colour nor font size from the hover.
  const svg = toSvg(tex)
    ?.replaceAll("currentColor", colour)
    .replace(/ (width|height)="([\d.]+)ex"/g, (_, side: string, size: string) => {
      return ` ${side}="${(Number(size) * PIXELS_PER_EX).toFixed(1)}"`;
    });
  const image =
    svg && `![formula](data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")})`;
  return image && image.length <= LONGEST_IMAGE ? image : `    ${tex}`;
}

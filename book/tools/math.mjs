// An mdBook preprocessor that typesets $..$ and $$..$$ with KaTeX. Bad TeX fails the build.

import { readFileSync } from "node:fs";
import katex from "katex";

if (process.argv[2] === "supports") process.exit(0);

const PIECES = new RegExp(
  [
    /^[ \t]*(?<fence>`{3,})[^]*?^[ \t]*\k<fence>/, // a block of code
    /(?<ticks>`+)[^]*?\k<ticks>/, // code in a line
    /\\[^]/, // an escaped character, such as \$
    /\$\$(?<display>[^]+?)\$\$/,
    /\$(?<inline>(?:\\[^]|(?!\n\n)[^$\\])+)\$/,
    /(?<stray>\$)/,
  ].map((pattern) => pattern.source).join("|"),
  "gm",
);

// The result is read as Markdown, so its text must hold nothing that Markdown acts on.
function protect(html) {
  const entity = (character) => `&#${character.charCodeAt(0)};`;
  return html.replaceAll("\n", " ").replace(/>[^<]+/g, (text) => text.replace(/[\\`*_[\]|~'.-]/g, entity));
}

function typeset(chapter) {
  chapter.content = chapter.content.replace(PIECES, (piece, ...rest) => {
    const { display, inline, stray } = rest.at(-1);
    if (!(display || inline || stray)) return piece;
    try {
      if (stray) throw new Error("a $ has no partner; write \\$ for the sign itself");
      return protect(katex.renderToString(display ?? inline, { displayMode: Boolean(display), strict: "error" }));
    } catch (error) {
      console.error(`${chapter.path}: ${error.message}`);
      process.exitCode = 1;
      return piece;
    }
  });
}

function visit(items) {
  for (const { Chapter: chapter } of items) {
    if (!chapter) continue;
    typeset(chapter);
    visit(chapter.sub_items);
  }
}

const [, book] = JSON.parse(readFileSync(0, "utf8"));
visit(book.items);
process.stdout.write(JSON.stringify(book));

// Fails on a dead link or an empty include in the built book, and on a dead link in the README.
// Links to other sites are not followed.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const [built, readme] = process.argv.slice(2);
const read = (path) => readFileSync(path, "utf8");

function complain(page, fault) {
  console.error(`${page}: ${fault}`);
  process.exitCode = 1;
}

function check(page, link) {
  if (/^[a-z]+:/.test(link)) return;
  const [path, anchor] = link.split("#").map(decodeURIComponent);
  const target = path ? join(dirname(page), path) : page;
  if (!existsSync(target)) return complain(page, `dead link ${link}`);
  // The README links to the book's sources, whose anchors are those of the built pages.
  const html = target.replace(/^book\/src\/(.*)\.md$/, `${built}/$1.html`);
  if (anchor && html.endsWith(".html") && !read(html).includes(`id="${anchor}"`)) {
    complain(page, `no heading for ${link}`);
  }
}

for (const name of readdirSync("book/src", { recursive: true })) {
  // Generated tables are included in pages, and are none themselves.
  if (!name.endsWith(".md") || name === "SUMMARY.md" || name.startsWith("generated")) continue;
  const page = join(built, name.replace(/\.md$/, ".html"));
  if (!existsSync(page)) {
    complain(join("book/src", name), "missing from SUMMARY.md");
    continue;
  }
  const main = read(page).match(/<main>[^]*<\/main>/)[0];
  for (const [, link] of main.matchAll(/<(?:a|img)\b[^>]*?\b(?:href|src)="([^"]*)"/g)) check(page, link);
  if (/<pre[^>]*><code[^>]*>\s*<\/code>/.test(main)) complain(page, "an include is empty; is its anchor gone?");
}

for (const [, link] of read(readme).matchAll(/\]\(([^)\s]+)\)/g)) check(relative(".", readme), link);

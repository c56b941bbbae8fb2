// Fails on a dead link or an empty include in the built book, and on a dead link in the README.
// Links to other sites are not followed.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";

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

const sources = readdirSync("book/src", { recursive: true }).filter((name) => name.endsWith(".md"));
const includes = (name) => [...read(join("book/src", name)).matchAll(/{{#include ([^:}]+)/g)];
const included = new Set(sources.flatMap((name) => includes(name).map(([, path]) => join(dirname(name), path))));

for (const name of sources) {
  if (name === "SUMMARY.md" || included.has(name)) continue;
  const page = join(built, name.replace(/\.md$/, ".html"));
  if (!existsSync(page)) {
    complain(join("book/src", name), "neither in SUMMARY.md nor included in a page");
    continue;
  }
  const main = read(page).match(/<main>[^]*<\/main>/)[0];
  const links = [...main.matchAll(/<(?:a|img)\b[^>]*?\b(?:href|src)="([^"]*)"/g)].map(([, link]) => link);
  for (const link of new Set(links)) check(page, link);
  if (/<pre[^>]*><code[^>]*>\s*<\/code>/.test(main)) complain(page, "an include is empty; is its anchor gone?");
}

for (const [, link] of read(readme).matchAll(/\]\(([^)\s]+)\)/g)) check(readme, link);

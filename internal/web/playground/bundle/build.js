// Builds ../static/graphiql.* and their licences: npm ci && npm run build
//
// GraphiQL 4 is the last on CodeMirror. Later ones bring the Monaco editor and
// its workers, which every copy of the server would carry.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const here = import.meta.dirname;
const out = join(here, "..", "static");

const result = await build({
  absWorkingDir: here,
  entryPoints: { graphiql: "entry.js" },
  outdir: out,
  bundle: true,
  minify: true,
  format: "esm",
  legalComments: "none",
  define: { "process.env.NODE_ENV": '"production"' },
  metafile: true,
  write: false,
});

for (const file of result.outputFiles) {
  // Inlined fonts are most of the style sheet, and the system's own do as well.
  const text = file.path.endsWith(".css") ? file.text.replace(/@font-face\{[^}]*\}/g, "") : file.text;
  writeFileSync(join(out, `${basename(file.path)}.gz`), gzipSync(text, { level: 9 }));
}

const packages = new Set(
  Object.values(result.metafile.outputs)
    .flatMap((output) => Object.entries(output.inputs))
    .filter(([, input]) => input.bytesInOutput > 0)
    .map(([path]) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0])
    .filter((dir) => dir !== undefined),
);
writeFileSync(
  join(out, "licences.txt"),
  [...packages]
    .sort()
    .map(notice)
    .join(`\n${"-".repeat(72)}\n\n`),
);

/**
 * @param {string} dir a package's folder
 * @returns {string} its name, version and licence
 */
function notice(dir) {
  const { name, version, license } = JSON.parse(readFileSync(join(here, dir, "package.json"), "utf8"));
  const file = readdirSync(join(here, dir)).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(join(here, dir, file), "utf8").trim() : "The package has no licence file.";
  return `${name} ${version} (${license})\n\n${text}\n`;
}

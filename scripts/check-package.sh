#!/usr/bin/env bash
# Installs the packed package outside the checkout, and uses its command, its library and its types there: with this
# Node.js, and then with the newest one: conda-forge's build, or where there is no micromamba, the npm registry's.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

(cd "$root" && npm pack --silent --pack-destination "$work" >/dev/null)
mkdir "$work/project" "$work/bin"
cd "$work/project"
echo '{ "private": true, "type": "module", "allowScripts": { "better-sqlite3": true } }' >package.json
npm install --silent --omit=optional --ignore-scripts ../bgptrace-*.tgz @types/node@20
# Compiling SQLite takes minutes, and the checkout has done it for this Node.js. The install script gets its turn below.
cp -RL "$root/node_modules/better-sqlite3/build" node_modules/better-sqlite3/

# Each `js` example of the manual becomes a module of its own.
mkdir examples
for page in "$root"/README.md "$root"/docs/*.md; do
  awk -v page="examples/$(basename "$page" .md)" '
    /^```js$/ { file = page "-" NR ".ts"; next }
    /^```/    { file = "" }
    file      { print > file }' "$page"
done
cat >use.ts <<'TS'
import { replay, report } from 'bgptrace';
const exchanged = report('summary').find((row) => row.class === 'table_exchange');
if (!(Number(exchanged?.count) > 0)) throw new Error('the installed package found no table exchange');
if (replay().length === 0) throw new Error('the installed package replayed nothing');
TS
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --types node use.ts examples/*.ts
bzip2 -c <(gzip -dc "$root"/fixtures/demo/*.updates.*) >updates.bz2

use_package() {
  rm -rf bgptrace.db* report.html
  node_modules/.bin/bgptrace analyze updates.bz2 --jobs 2
  node_modules/.bin/bgptrace report html --output report.html
  node use.js
  echo "The packed package works outside the checkout, on Node.js $(node --version)."
}
use_package

if command -v micromamba >/dev/null; then
  micromamba create --quiet --yes --prefix "$work/newest" --channel conda-forge --override-channels nodejs >/dev/null
else
  mkdir "$work/newest"
  echo '{ "private": true, "allowScripts": { "node": true } }' >"$work/newest/package.json"
  (cd "$work/newest" && npm install --silent node@latest)
fi
header=$(find "$work/newest" -path '*/include/node/node.h' -print -quit)
[ -n "$header" ] || { echo 'the newest Node.js came without its headers' >&2; exit 1; }
newest=${header%/include/node/node.h}
ln -s "$newest/bin/node" "$work/bin/node"
export PATH="$work/bin:$PATH" npm_config_nodedir="$newest"
# From source, since that is where a new Node.js has broken it (nodejs/node#65446); unoptimised, to be quick.
rm -rf node_modules/better-sqlite3/build
CFLAGS=-O0 CXXFLAGS=-O0 npm_config_build_from_source=true npm rebuild better-sqlite3
use_package

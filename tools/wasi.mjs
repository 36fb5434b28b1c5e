// Runs a WebAssembly program of the tests under Node: wasi.mjs PROGRAM [ARGUMENT...]

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { WASI } from "node:wasi";

const args = process.argv.slice(2);
const checkout = fileURLToPath(new URL("..", import.meta.url));
const preopens = { [checkout]: checkout };
const wasi = new WASI({ version: "preview1", args, preopens, returnOnExit: true });
const imports = { wasi_snapshot_preview1: wasi.wasiImport };
const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), imports);
process.exitCode = wasi.start(instance);

// Starting Python takes seconds. A snapshot of its memory loads several times faster, so the first start leaves one beside Pyodide.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { loadPyodide, version } from 'pyodide';

const modules = dirname(dirname(createRequire(import.meta.url).resolve('pyodide')));
const file = join(modules, '.cache', 'botwright', `pyodide-${version}.snapshot`);

// What a node prints may be a participant's words.
const discard = () => {};
const options = () => ({ jsglobals: {}, stdin: () => null, stdout: discard, stderr: discard });

export async function boot() {
  const pyodide = await restore().catch(startAfresh);
  pyodide.runPython('import random, sys; random.seed(); sys.dont_write_bytecode = True');
  return pyodide;
}

async function restore() {
  return loadPyodide({ ...options(), _loadSnapshot: readFileSync(file) });
}

async function startAfresh() {
  const pyodide = await loadPyodide({ ...options(), _makeSnapshot: true });
  pyodide.runPython('import ast, contextlib, datetime, functools, json, random, re, string, urllib.parse');
  const partial = `${file}.${randomUUID()}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    try {
      writeFileSync(partial, pyodide.makeMemorySnapshot());
      renameSync(partial, file);
    } finally {
      rmSync(partial, { force: true });
    }
  } catch {
    // Where it cannot be kept, as in a read-only install, every start is the slow one.
  }
  return pyodide;
}

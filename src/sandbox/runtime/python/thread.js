// The thread that interpreter.ts starts. It is JavaScript because Node must load it from the sources as well as from a build.
import { readFileSync } from 'node:fs';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { boot } from './boot.js';

const { bell, restrictedPython } = workerData;

// Python reads the time from this thread's `Date`. OCS runs in UTC, and a turn may be set at another time.
const realNow = Date.now;
let ahead = 0;
Date.now = () => realNow() + ahead;
Date.prototype.getTimezoneOffset = () => 0;
for (const part of ['FullYear', 'Month', 'Date', 'Day', 'Hours', 'Minutes']) {
  Date.prototype[`get${part}`] = Date.prototype[`getUTC${part}`];
}

/** Says something to the main thread, and blocks until it gives the next order. */
function exchange(said) {
  parentPort.postMessage(said);
  while (Atomics.exchange(bell, 0, 0) === 0) Atomics.wait(bell, 0, 0);
  const { clockAheadMs, text } = receiveMessageOnPort(parentPort).message;
  ahead = clockAheadMs;
  return text;
}

const pyodide = await boot();
for (const name of ['code_node.py', 'http_client.py', 'language.py']) {
  pyodide.FS.writeFile(name, readFileSync(new URL(name, import.meta.url)));
}
if (restrictedPython) {
  pyodide.mountNodeFS('/restricted', restrictedPython);
  pyodide.pyimport('language').use_restricted_python('/restricted');
}
pyodide.pyimport('code_node').serve(exchange);

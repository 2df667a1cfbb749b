// Loaded into every thread of the command, to spoil the reads of the files whose paths match BAD_FILE.
// BAD_DRIVE says how. To hang, a call opens the pipe BAD_PIPE, which really blocks its thread in the system.
const fs = require('node:fs');
const { isMainThread } = require('node:worker_threads');

const { BAD_DRIVE: fault, BAD_FILE: pattern, BAD_PIPE: pipe } = process.env;
const [{ open }, { readSync }] = [fs.promises, fs];
const spoiled = new Set();
const SHORT = 70_001;

fs.promises.open = async (name, ...rest) => {
  const isBad = new RegExp(pattern).test(name);
  if (isBad && fault === 'open hangs') await open(pipe);
  const handle = await open(name, ...rest);
  spoiled.delete(handle.fd);
  if (!isBad) return handle;
  spoiled.add(handle.fd);
  const read = handle.read.bind(handle);
  handle.read = async (buffer, at, length, position) => {
    if (fault === 'read hangs' || fault === 'read-ahead hangs') await open(pipe);
    return read(buffer, at, fault === 'short reads' ? Math.min(length, SHORT) : length, position);
  };
  return handle;
};

fs.readSync = (fd, ...rest) => {
  if (isMainThread || !spoiled.has(fd)) return readSync(fd, ...rest);
  const [buffer, at, length, position] = rest;
  if (fault === 'read hangs') fs.openSync(pipe);
  // Slow reads make a thread start to read ahead.
  if (fault === 'read-ahead hangs') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  if (fault === 'short reads' && position === 0) fs.writeSync(2, 'short read in a thread\n');
  return readSync(fd, buffer, at, fault === 'short reads' ? Math.min(length, SHORT) : length, position);
};

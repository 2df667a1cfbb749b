// Preloaded into a measured process: at its end, writes its peak resident memory and CPU time to file descriptor 3.
const { existsSync, readFileSync, writeSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

function peakKibibytes() {
  // On Linux, maxRSS starts from that of the parent, which may be far larger.
  if (!existsSync('/proc/self/status')) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'latin1'))[1]);
}

function report() {
  const { user, system } = process.cpuUsage();
  writeSync(3, JSON.stringify({ peakMemory: peakKibibytes() * 1024, cpuSeconds: (user + system) / 1e6 }));
}

if (isMainThread) process.on('exit', report);

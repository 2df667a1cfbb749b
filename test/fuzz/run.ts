// npm run fuzz [-- --inputs N --target NAME --from N]. An input is made from its target and number alone,
// so `--target mxf --from 1234 --inputs 1` gives it again.
import { fork } from 'node:child_process';
import { parseArgs } from 'node:util';
import { Random } from './random.js';
import { TARGETS } from './targets.js';

const MAX_CPU_SECONDS = 5;
const MAX_BYTES = 400e6;
const SILENCE_MS = 120_000;

const { values } = parseArgs({
  options: {
    inputs: { type: 'string', default: '1000000' },
    target: { type: 'string' },
    from: { type: 'string', default: '0' },
  },
});
const [inputs, from] = [Number(values.inputs), Number(values.from)];

/** Runs in a child process, which says where it is, so that its parent can name an input that never returns. */
async function fuzz(name: string): Promise<void> {
  const target = await TARGETS[name].prepare();
  const start = process.memoryUsage.rss();
  const faults = new Map<string, number[]>();
  for (let number = from; number < from + inputs; number++) {
    if (number % 100 === 0) await new Promise((sent) => process.send(number, sent));
    const before = process.cpuUsage();
    try {
      await target(new Random(`${name} ${number}`));
      if (process.cpuUsage(before).user > MAX_CPU_SECONDS * 1e6)
        throw new Error(`took over ${MAX_CPU_SECONDS} seconds`);
    } catch (error) {
      const where =
        /^\s+at .*(?:src|klv)[\\/].*/m.exec(error.stack)?.[0] ?? error.message.replace(/[\d,]+/g, 'N').slice(0, 160);
      if (!faults.has(where))
        console.log(`${name} ${number}: ${error.stack.split('\n').slice(0, 8).join('\n').slice(0, 900)}`);
      faults.set(where, [...(faults.get(where) ?? []).slice(-9), number]);
    }
    if (number % 100 === 0 && process.memoryUsage.rss() - start > MAX_BYTES)
      throw new Error(`memory ran away by input ${number}`);
  }
  console.log(`${name}: ${inputs} inputs, ${faults.size} kinds of fault`);
  process.exit(faults.size > 0 ? 1 : 0);
}

function supervise(name: string, count: number): Promise<boolean> {
  const child = fork(process.argv[1], ['--target', name, '--inputs', String(count), '--from', String(from)]);
  let reached = from;
  const watchdog = setTimeout(() => {
    console.log(`${name}: hung on one of the 100 inputs from ${reached}`);
    child.kill('SIGKILL');
  }, SILENCE_MS);
  child.on('message', (number) => {
    reached = Number(number);
    watchdog.refresh();
  });
  return new Promise((resolve) =>
    child.on('exit', (code) => {
      clearTimeout(watchdog);
      resolve(code === 0);
    }),
  );
}

if (process.send) await fuzz(values.target);
else {
  for (const [name, { share }] of Object.entries(TARGETS)) {
    if (values.target && values.target !== name) continue;
    if (!(await supervise(name, values.target ? inputs : Math.ceil((inputs * share) / 1000)))) process.exitCode = 1;
  }
}

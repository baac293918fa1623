import assert from 'node:assert/strict';
import { performance } from 'node:perf_hooks';

const WARM_UP = 3;

const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

/**
 * The median milliseconds of each side. A side is a function, or `{ prepare, run, result }` of which only `run` is
 * timed. The sides take turns, and turns at going first. Unless `differ` is set, their results must be equal.
 */
export async function medians(sides, { rounds = 31, differ = false } = {}) {
  const steps = sides.map((side) => (typeof side === 'function' ? { run: side } : side));
  const times = steps.map(() => []);
  for (let round = -Math.min(WARM_UP, rounds >> 2); round < rounds; round++) {
    const results = [];
    for (let turn = 0; turn < steps.length; turn++) {
      const index = (turn + Math.abs(round)) % steps.length;
      const { prepare, run, result = (value) => value } = steps[index];
      await prepare?.();
      const start = performance.now();
      const value = await run();
      if (round >= 0) times[index].push(performance.now() - start);
      if (round === 0 && !differ) results.push(await result(value));
    }
    for (const other of results) assert.deepEqual(other, results[0]);
  }
  return times.map(median);
}

export function report(name, ours, peer, goal) {
  const ratio = ours / peer;
  const verdict =
    goal === undefined ? '' : `  goal ${goal.toFixed(2)}${Number(ratio.toFixed(2)) > goal ? ', missed' : ''}`;
  console.log(
    `${name.padEnd(58)} ${ours.toFixed(1).padStart(7)} ms / ${peer.toFixed(1).padStart(7)} ms = ${ratio.toFixed(2)}${verdict}`,
  );
}

export async function compare(name, ours, peer, { goal, ...options } = {}) {
  report(name, ...(await medians([ours, peer], options)), goal);
}

/** Calls `work` many times, and gives its last result. */
export function repeated(count, work) {
  return () => {
    let result;
    for (let index = 0; index < count; index++) result = work();
    return result;
  };
}

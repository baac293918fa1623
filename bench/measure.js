import assert from 'node:assert/strict';
import { performance } from 'node:perf_hooks';

const WARM_UP = 3;

const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

/**
 * The median milliseconds of each side. A side is a function, or `{ prepare, run, result }` of which only `run` is
 * timed. The sides take turns, and turns at going first. Unless `differ` is set, their results must be equal. Garbage is
 * collected before each turn, so that neither side pays for the other's: all of it, or with `isLight` the young objects.
 */
export async function medians(sides, { rounds = 31, differ = false, isLight = false } = {}) {
  const steps = sides.map((side) => (typeof side === 'function' ? { run: side } : side));
  const times = steps.map(() => []);
  for (let round = -Math.min(WARM_UP, rounds >> 2); round < rounds; round++) {
    const results = [];
    for (let turn = 0; turn < steps.length; turn++) {
      const index = (turn + Math.abs(round)) % steps.length;
      const { prepare, run, result = (value) => value } = steps[index];
      await prepare?.();
      if (isLight) globalThis.gc({ type: 'minor' });
      else globalThis.gc();
      const start = performance.now();
      const value = await run();
      if (round >= 0) times[index].push(performance.now() - start);
      if (round === 0 && !differ) results.push(await result(value));
    }
    for (const other of results) assert.deepEqual(other, results[0]);
  }
  return times.map(median);
}

export function report(name, ours, peer, goal, spread = '') {
  const ratio = ours / peer;
  const verdict =
    goal === undefined ? '' : `  goal ${goal.toFixed(2)}${Number(ratio.toFixed(2)) > goal ? ', missed' : ''}`;
  console.log(
    `${name.padEnd(58)} ${ours.toFixed(1).padStart(7)} ms / ${peer.toFixed(1).padStart(7)} ms = ${ratio.toFixed(2)}${spread}${verdict}`,
  );
}

/** Reports the middle one of several runs, and the ratios of the best and the worst. */
export async function compare(name, ours, peer, { goal, runs = 1, ...options } = {}) {
  const results = [];
  for (let run = 0; run < runs; run++) results.push(await medians([ours, peer], options));
  results.sort(([a, b], [c, d]) => a / b - c / d);
  const ends = [results[0], results.at(-1)].map(([a, b]) => (a / b).toFixed(2));
  report(name, ...results[runs >> 1], goal, runs > 1 ? ` (${ends.join(' to ')})` : '');
}

/** Calls `work` many times, and gives its last result. */
export function repeated(count, work) {
  return () => {
    let result;
    for (let index = 0; index < count; index++) result = work();
    return result;
  };
}

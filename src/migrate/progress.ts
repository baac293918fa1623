import type { Pacing, Progress } from './options.js';

interface Terminal {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

const WIDTH = 30;

/**
 * An `onProgress` that draws a bar on standard error. Where that is no terminal, it prints a line for each tenth.
 *
 * @example
 * await rewriteColumn(db, { table: 'users', column: 'ssn', converter: ssn, onProgress: progressBar() });
 */
export function progressBar(stream: Terminal = process.stderr): (progress: Progress) => void {
  let shownStep = -1;
  return ({ done, total }) => {
    const share = total === 0 ? 1 : Math.min(1, done / total);
    const step = Math.floor(share * (stream.isTTY ? 100 : 10));
    if (step === shownStep) return;
    shownStep = step;
    const line = `[${'#'.repeat(share * WIDTH).padEnd(WIDTH, '-')}] ${Math.floor(share * 100)}% ${done}/${total} rows`;
    stream.write(stream.isTTY ? `\r${line}${share === 1 ? '\n' : ''}` : `${line}\n`);
  };
}

/** Reports the start, and gives a function to await after each batch. Both throw once the signal is aborted. */
export async function startProgress(
  { onProgress, signal }: Pacing,
  count: () => number | Promise<number>,
): Promise<(done: number) => Promise<void>> {
  const total = onProgress ? await count() : 0;
  const report = async (done: number): Promise<void> => {
    // Beside live traffic, there can be more rows than were counted.
    await onProgress?.({ done, total: Math.max(done, total) });
    // A driver inside the process never yields, so neither the application nor Ctrl-C would get a turn.
    await new Promise((resume) => setImmediate(resume));
    signal?.throwIfAborted();
  };
  await report(0);
  return report;
}

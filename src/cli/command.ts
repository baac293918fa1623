import { setTimeout } from 'node:timers/promises';
import { ConversionError } from '../core/conversion-error.js';
import { auditDatabase } from '../migrate/audit-database.js';
import { progressBar } from '../migrate/progress.js';
import { rewriteEach, type Outcome } from '../migrate/rewrite-database.js';
import type { DatabaseOptions, Source } from '../migrate/source.js';
import { HELP, parseCall, WrongCall, type Call } from './arguments.js';
import { auditReport, rewriteReport } from './report.js';
import { withSourceIn } from './source.js';

interface Ending {
  readonly status: number;
  /** For standard output, and for standard error. */
  readonly output?: string | undefined;
  readonly complaint?: string;
}

export const STATUS = { well: 0, problems: 1, wrongCall: 2, stopped: 130 };
const SET_UP_FAULTS = ['INVALID_DEFINITION', 'SETUP_REQUIRED', 'UNSUPPORTED'];

export async function runCommand(args: string[]): Promise<Ending> {
  try {
    const call = parseCall(args);
    if (call === 'help') return { status: STATUS.well, output: HELP };
    return await withSourceIn(call.module, (source) => stoppable(call, source));
  } catch (error) {
    const ending = failed(error);
    return args.includes('--json') ? { ...ending, output: asJson({ ok: false, error: ending.complaint }) } : ending;
  }
}

async function stoppable(call: Call, source: Source): Promise<Ending> {
  const signal = stopSignal();
  const options = { tables: call.tables, batchSize: call.batchSize, signal, onProgress: pacing(call, signal) };
  const outcomes: Outcome[] = [];
  try {
    if (call.command === 'audit') {
      const audit = await auditDatabase(source, options);
      return {
        status: audit.ok ? STATUS.well : STATUS.problems,
        output: call.isJson ? asJson(audit) : auditReport(audit),
      };
    }
    const { dryRun, lockTimeout } = call;
    for await (const outcome of rewriteEach(source, { ...options, dryRun, lockTimeout })) outcomes.push(outcome);
    const ok = !outcomes.some((outcome) => 'failure' in outcome);
    const output = call.isJson ? asJson({ ok, dryRun, columns: outcomes }) : rewriteReport(outcomes, dryRun);
    return { status: ok ? STATUS.well : STATUS.problems, output };
  } catch (error) {
    if (!signal.aborted) throw error;
    const complaint =
      call.command === 'audit'
        ? 'Stopped before the audit was complete.'
        : 'Stopped. Finished batches are kept; run the command again to carry on.';
    return {
      status: STATUS.stopped,
      complaint,
      output: call.isJson ? asJson({ ok: false, error: complaint, columns: outcomes }) : undefined,
    };
  } finally {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}

// npx passes on a Ctrl-C that the terminal has sent to us as well.
const SAME_KEYSTROKE = 500;

function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let stoppedAt = Infinity;
  const stop = (): void => {
    if (Date.now() - stoppedAt > SAME_KEYSTROKE) process.exit(STATUS.stopped);
    if (controller.signal.aborted) return;
    stoppedAt = Date.now();
    process.stderr.write('\nStopping after the current batch. Press Ctrl-C again to quit at once.\n');
    controller.abort();
  };
  // The application's own handlers would close the pool under us, or exit.
  for (const name of ['SIGINT', 'SIGTERM'] as const) process.removeAllListeners(name).on(name, stop);
  return controller.signal;
}

const CLEAR_LINE = '\r\x1b[K';

/** Progress costs a count of each table's rows, so it is asked for only to draw it or to pause. */
function pacing({ pause }: Call, signal: AbortSignal): DatabaseOptions['onProgress'] {
  const { stderr } = process;
  if (!stderr.isTTY && !pause) return undefined;
  let draw: ReturnType<typeof progressBar> | undefined;
  return async ({ table, column, done, total }) => {
    if (stderr.isTTY && done === 0) {
      const label = column === undefined ? `reading ${table}` : `rewriting ${table}.${column}`;
      const write = (bar: string): boolean =>
        stderr.write(CLEAR_LINE + `${bar.trim()} ${label}`.slice(0, (stderr.columns || 80) - 1));
      draw = progressBar({ isTTY: true, write });
    }
    draw?.({ done, total });
    if (pause && done > 0) await setTimeout(pause, undefined, { signal });
  };
}

/** Only the message is shown, since a driver's error may carry the statement's values. */
function failed(error: unknown): Ending & { complaint: string } {
  const isWrongCall =
    error instanceof WrongCall || (error instanceof ConversionError && SET_UP_FAULTS.includes(error.code));
  const { message, code } = Object(error) as { message?: string; code?: string };
  // A refused connection is an AggregateError without a message.
  return { status: isWrongCall ? STATUS.wrongCall : STATUS.problems, complaint: message || code || String(error) };
}

function asJson(value: object): string {
  return JSON.stringify(value, null, 2);
}

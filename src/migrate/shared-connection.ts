import { ConversionError } from '../core/conversion-error.js';
import { locationOf, type WriteOptions } from './options.js';

// As long as better-sqlite3 waits for another connection.
const DEFAULT_WAIT = 5000;
const POLL_INTERVAL = 2;

/** Waits for the application to end a transaction on our own connection, whose rollback would undo our writes. */
export async function waitUntilFree(isFree: () => boolean | Promise<boolean>, options: WriteOptions): Promise<void> {
  const deadline = Date.now() + (options.lockTimeout || DEFAULT_WAIT);
  while (!(await isFree())) {
    options.signal?.throwIfAborted();
    if (Date.now() > deadline) {
      const problem =
        'Found a transaction that the application keeps open on this connection. Give the helper a connection of its own, or a longer lockTimeout.';
      throw new ConversionError('UNSUPPORTED', problem, locationOf(options));
    }
    await new Promise((resume) => setTimeout(resume, POLL_INTERVAL));
  }
}

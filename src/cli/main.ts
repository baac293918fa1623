#!/usr/bin/env node
import { Console } from 'node:console';
import { runCommand, STATUS } from './command.js';

// Standard output holds our result alone, whatever the application's module prints.
globalThis.console = new Console(process.stderr);

// A module that exits as it loads, or waits for ever, must not pass for a clean database.
const unfinished = (status: number): void => {
  if (status !== 0) return;
  process.stderr.write('The module ended the process, or never finished loading. Nothing was checked.\n');
  process.exitCode = STATUS.wrongCall;
};
process.on('exit', unfinished);

void runCommand(process.argv.slice(2)).then(async ({ status, output, complaint }) => {
  process.off('exit', unfinished);
  await new Promise((written) => process.stderr.write(complaint ? `${complaint}\n` : '', written));
  // The application's pools and timers would keep the process alive.
  process.stdout.write(output ? `${output}\n` : '', () => process.exit(status));
});

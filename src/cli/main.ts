#!/usr/bin/env node
import { Console } from 'node:console';
import { runCommand } from './command.js';

// Standard output holds our result alone, whatever the application's module prints.
globalThis.console = new Console(process.stderr);

void runCommand(process.argv.slice(2)).then(async ({ status, output, complaint }) => {
  await new Promise((written) => process.stderr.write(complaint ? `${complaint}\n` : '', written));
  // The application's pools and timers would keep the process alive.
  process.stdout.write(output ? `${output}\n` : '', () => process.exit(status));
});

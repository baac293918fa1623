import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { blocksIn } from '../../support/examples.js';
import { emptyFolder, shell } from './shell.js';

const database = useDatabase('postgres');

/** Compiling SQLite can take minutes, so install scripts are off and the checkout lends its compiled copy. */
function lendSqlite(project: string) {
  const addon = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';
  if (existsSync(join(project, 'node_modules/better-sqlite3'))) cpSync(addon, join(project, addon));
}

it.each(['typeorm', 'drizzle'])('leads from an empty folder to what the page shows, with %s', async (orm) => {
  const root = emptyFolder();
  await shell(`npm pack --silent --ignore-scripts --pack-destination "${root}"`, '.');
  const env = { DATABASE_URL: database.url, npm_config_ignore_scripts: 'true', LAST_FOLDER: join(root, 'last') };
  let [folder, printed] = [root, ''];
  expect.assertions(2);

  for (const { language, text, file } of blocksIn(`docs/getting-started-${orm}.md`)) {
    if (language === 'text') {
      expect(printed).toBe(text);
    } else if (language === 'sh') {
      for (const command of text.trim().split('\n')) {
        if (!command.startsWith('npm')) lendSqlite(folder);
        printed = await shell(`${command}; printf %s "$PWD" > "$LAST_FOLDER"`, folder, env);
        folder = readFileSync(env.LAST_FOLDER, 'utf8');
      }
    } else {
      mkdirSync(dirname(join(folder, file!)), { recursive: true });
      writeFileSync(join(folder, file!), text);
    }
  }
});

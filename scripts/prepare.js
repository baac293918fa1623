// A package manager builds a git dependency by installing its devDependencies and running this. So the root lists only
// what the build needs, and the test tools, which are large and compile SQLite, are added here for a checkout alone.
import { execFileSync } from 'node:child_process';

const { env } = process;
const isOwnInstall = ['ci', 'install'].includes(env.npm_command) && env.npm_config_local_prefix === process.cwd();
const isByOtherManager = /^(?:pnpm|yarn)\//.test(env.npm_config_user_agent);

if (!isOwnInstall || isByOtherManager || env.ORM_CONVERTERS_WITH_TOOLS) {
  await import('./build.js');
} else if (!env._PACOTE_NO_PREPARE_) {
  // npm sets that variable in its clone of a git dependency. There, as here, it runs this script again, which then builds.
  execFileSync(process.execPath, [env.npm_execpath, env.npm_command, '--workspaces', '--include-workspace-root'], {
    stdio: 'inherit',
    env: { ...env, ORM_CONVERTERS_WITH_TOOLS: '1' },
  });
}

import { defineConfig } from 'vitest/config';
import { library, timeouts } from '../../vitest.config.js';
import { typeormProjects } from './typeorm/projects.js';

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    maxWorkers: 2,
    projects: [...typeormProjects(library, timeouts)],
  },
});

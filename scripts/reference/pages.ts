import type { Command } from 'commander';
import { SETTING_GROUPS } from '../../src/settings/schema.js';
import { jobInputSchema } from '../../src/spec/schema.js';
import { commandsPage } from './commands.js';
import { settingsPage } from './settings.js';
import { specPage } from './spec.js';

/** What each generated page should hold, by its path in the project. */
export function referencePages(program: Command): Record<string, string> {
  return {
    'docs/reference/commands.md': commandsPage(program),
    'docs/reference/spec.md': specPage(jobInputSchema),
    'docs/reference/settings.md': settingsPage(SETTING_GROUPS),
  };
}

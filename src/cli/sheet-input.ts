import type { App } from '../app/app.js';
import { readBots, readTemplate } from '../app/bots.js';
import { type CheckedSheet, checkSheet, type SheetRequest } from '../app/onboard.js';
import { BotwrightError } from '../problem.js';
import { type Onboarding, onboardSpecs, readSheetFile } from '../sheet/index.js';

export interface SheetFlags {
  bots?: string;
  template?: string;
}

/** The specs that a sheet makes of `--bots` or `--template`. Without an app, no bot is asked what it has. */
export async function readOnboarding(
  file: string,
  { bots, template }: SheetFlags,
  app?: App,
  how: Pick<SheetRequest, 'options' | 'brief' | 'preview'> = {},
): Promise<Onboarding & Pick<CheckedSheet, 'rewordings'>> {
  if ((bots === undefined) === (template === undefined))
    throw new BotwrightError('invalid-input', 'A sheet needs either --bots PATH or --template FILE.');
  const model = template === undefined ? undefined : await readTemplate(template);
  const files = model ? [model] : await readBots({ paths: [bots ?? ''] });
  const specs = model ? { template: model.spec } : { bots: files.map(({ spec }) => spec) };
  const sheet = await readSheetFile(file);
  const made = app
    ? await checkSheet(app, { sheet, specs, ...how })
    : { ...onboardSpecs(sheet, specs), rewordings: [] };
  const keys = new Set(made.specs.map(({ key }) => key));
  const ofSpecs = files
    .filter(({ spec }) => model || keys.has(spec.key))
    .flatMap(({ warnings }) => warnings)
    // The sheet may add a report that the spec lacks. If it does not, the job says so.
    .filter(({ pointer }) => pointer !== '/completion' && pointer !== '/expiry');
  return { specs: made.specs, rewordings: made.rewordings, warnings: [...ofSpecs, ...made.warnings] };
}

import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { scratchFolder } from '../support/temporal.js';
import { form, row } from '../xlsform/support.js';

test('validate points a form to import, whose output it then accepts', async () => {
  const cwd = scratchFolder();
  copyFileSync('examples/visits.xlsx', join(cwd, 'form.xlsx'));
  const asSpec = await runCommand(['validate', 'form.xlsx'], { cwd });
  expect([asSpec.status, asSpec.stderr]).toEqual([
    2,
    expect.stringMatching(/is an XLSForm.*botwright import form\.xlsx/s),
  ]);

  const { status, stdout, stderr } = await runCommand(['import', 'form.xlsx', '--key', 'kano', '--interview', '07'], {
    cwd,
  });
  expect([status, stderr]).toEqual([
    0,
    expect.stringContaining('form.xlsx, sheet survey, row 2, column type: "start"'),
  ]);
  writeFileSync(join(cwd, 'bot.yaml'), stdout);
  const { bots } = (await runCommand(['validate', 'bot.yaml', '--json'], { cwd })).json();
  expect(bots).toMatchObject([{ key: 'kano', interviews: ['07'] }]);
});

test('a photo prints no spec, until it is left out', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'Clinic Day.xlsx'), form([row('text', 'why', { required: 'yes' }), row('image', 'door')]));
  const { status, stdout, stderr } = await runCommand(['import', 'Clinic Day.xlsx'], { cwd });
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(/--leave-out.*row 3.*photo/s)]);
  expect((await runCommand(['import', 'Clinic Day.xlsx', '--leave-out', '--json'], { cwd })).json()).toMatchObject({
    spec: { key: 'clinic-day', interviews: [{ questions: [{ name: 'why' }] }] },
    warnings: [{ row: 3, detail: expect.stringContaining('Left out') }],
  });
});

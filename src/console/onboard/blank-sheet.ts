import { HELP_TABS } from '../../sheet/grid.js';
import { type Chunks, type Format, fileOf, type Table } from '../../sheet/write/index.js';
import type { Spec } from '../../spec/types.js';

/** The columns of the sheet to fill in, and what goes in each. */
export const COLUMN_HELP = {
  bot: 'The short name of the bot that interviews this cohort.',
  cohort_id: 'The cohort, as HQ knows it.',
  next_interview: 'The id of one interview. List a cohort’s interviews in the order in which they happen.',
  frequency_days: 'The days until the following interview. Leave it empty in a cohort’s last row.',
  title: 'Only for an interview of your own: a short name for it.',
  questions: 'Only for a new interview of your own, or to reword one: one question on each line of the cell.',
};

/** Every column is of text, so that a spreadsheet leaves an id such as 08 or 1-3 as it is typed. */
function tab(name: string, widths: number[], [names = [], ...rows]: string[][]): Table {
  return { name, columns: names.map((each, index) => ({ name: each, type: 'prose', width: widths[index] })), rows };
}

/** A tab to fill in, and two to look things up in. It has no example rows, which could be onboarded by mistake. */
export function blankSheet(format: Format, bots: Spec[]): Chunks {
  const known = bots.map(({ key, name, interviews }) => [key, name, interviews.map(({ id }) => id).join(', ')]);
  return fileOf(
    format,
    tab('Cohorts', [18, 18, 18, 18, 28, 70], [Object.keys(COLUMN_HELP)]),
    tab(HELP_TABS.columns, [18, 90], [['Column', 'What goes in it'], ...Object.entries(COLUMN_HELP)]),
    tab(HELP_TABS.bots, [22, 40, 60], [['Short name', 'Full name', 'Interviews that need no questions'], ...known]),
  );
}

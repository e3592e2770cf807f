import { quote } from '../spec/findings.js';
import type { Spec } from '../spec/types.js';
import type { CellReader } from './cells.js';
import type { SheetRow } from './types.js';

/** A cohort file names no key. Its bot is the one that serves its domain, or the one with its Chatbot's number. */
export function botOfCohort(row: SheetRow, specs: Spec[], cells: CellReader): string | undefined {
  const domain = row.cells.hq_domain?.text;
  const serving = specs.filter(({ hq_domain }) => domain !== undefined && hq_domain === domain);
  const possible = serving.length > 0 ? serving : specs.filter(({ hq_domain }) => !domain || !hq_domain);
  const numbered = possible.filter(({ chatbot_id }) => chatbot_id && String(chatbot_id) === row.target?.chatbot);
  const [only, other] = numbered.length > 0 ? numbered : possible;
  if (only && !other && (serving.length > 0 || numbered.length > 0 || specs.length === 1)) return only.key;
  if (serving.length === 0 && domain !== undefined) {
    const known = specs.slice(0, 10).map(({ key, hq_domain }) => `${key} has ${hq_domain ?? 'none'}`);
    const remedy = `Give the spec of that domain's bot, or correct the domain (${known.join(', ')}).`;
    return cells.refuse(row, 'hq_domain', `No spec has the hq_domain ${quote(domain)}.`, remedy);
  }
  const remedy = 'Give --bots the one spec, or add "bot" to the cohort, with the key of its bot.';
  return cells.refuse(row, 'cohort_id', `The cohort could belong to any of ${possible.length} bots.`, remedy);
}

/** The spec that a bot's cohort files are worked into. Their domain fills a gap in it, but never overrules it. */
export function withCohortFiles(base: Spec, rows: SheetRow[], isTemplate: boolean, cells: CellReader): Spec {
  const fromFiles = rows.filter(({ target }) => target);
  const domain = base.hq_domain ?? fromFiles.find((row) => row.cells.hq_domain)?.cells.hq_domain?.text;
  for (const row of isTemplate ? [] : fromFiles) {
    if ((row.cells.hq_domain?.text ?? domain) === domain) continue;
    const detail = `The bot ${quote(base.key)} has its schedules in ${quote(domain)}, not in this domain.`;
    cells.refuse(row, 'hq_domain', detail, "Correct the domain, or give the spec of that domain's bot.");
  }
  for (const target of new Set(fromFiles.map((row) => row.target))) {
    if (target?.chatbot === undefined || target.chatbot === String(base.chatbot_id)) continue;
    cells.warnings.push({
      ...target.place,
      detail: `"ocs_bot_id" is not used: the cohort goes to the bot with the key ${quote(base.key)}, whichever Chatbot that is.`,
      remedy: `If Chatbot ${target.chatbot} was built by hand, put chatbot_id: ${target.chatbot} in the spec and use --adopt.`,
    });
  }
  return domain === base.hq_domain ? base : { ...base, hq_domain: domain };
}

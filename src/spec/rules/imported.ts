import { quote, repeats } from '../findings.js';
import { usesCode } from '../questions.js';
import { type Context, isGiven, validItems } from './context.js';
import { checkVariables } from './prompt.js';

/** The two fields that only an imported spec has. */
export function checkImported(context: Context): void {
  checkHandBuilt(context);
  checkBuiltBy(context);
}

function checkHandBuilt({ draft: { hand_built: entries }, given, findings }: Context): void {
  if (entries && !isGiven(given, 'chatbot_id')) {
    const remedy = "Add the number in the Chatbot's URL. `botwright import --chatbot` writes both.";
    findings.refuse(['hand_built'], '"hand_built" needs "chatbot_id".', remedy);
  }
  const names = (entries ?? []).map((entry) => entry?.node);
  for (const { index } of repeats(names))
    findings.refuse(['hand_built', index, 'node'], `The node ${quote(names[index])} is listed twice.`, 'Remove one.');
  for (const [index, { prompt }] of validItems(entries))
    if (prompt !== undefined) checkVariables(prompt, ['hand_built', index, 'prompt'], findings);
}

function checkBuiltBy({ draft, findings }: Context): void {
  const { built_by: release, completion, expiry } = draft;
  const refuse = (what: string): void =>
    findings.refuse(['built_by'], `Release ${release} did not have ${what}.`, 'Remove "built_by", to upgrade the bot.');
  if (release && usesCode(draft)) refuse('interviews that code conducts');
  if (release === '0.1.0' && (completion?.accept || expiry?.accept)) refuse('"accept"');
  else if (release === '0.1.0') {
    const detail = "A bot of release 0.1.0 takes HQ's 204 for success, and can lose a report in other ways.";
    findings.warn(['built_by'], detail, 'Remove "built_by", to upgrade the bot.');
  }
}

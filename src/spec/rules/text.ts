import { hasNoUnit, unitDoubt } from '../duration.js';
import { type Findings, type Path, quote } from '../findings.js';
import { damageIn, type Flaw } from '../text/damage.js';
import { idFlaw, invisibleIn } from '../text/ids.js';
import { type Context, validItems } from './context.js';

function report(findings: Findings, path: Path, subject: string, flaw: Flaw | undefined): void {
  if (flaw) findings[flaw.certain ? 'refuseUnlessStored' : 'warn'](path, `${subject} ${flaw.detail}.`, flaw.remedy);
}

/** What pasting, autocorrection and saving leave in ids, addresses and the words that participants read, and a unit in doubt. */
export function checkText({ draft, findings }: Context): void {
  const checkId = (id: string | undefined, ...path: Path): void => {
    const flaw = id === undefined ? undefined : idFlaw(id);
    if (flaw) report(findings, path, `The id ${quote(id)}`, flaw);
  };
  const checkWords = (text: unknown, mayRefuse: boolean, ...path: Path): void => {
    if (typeof text === 'object' && text !== null) {
      for (const [key, inner] of Object.entries(text)) checkWords(inner, mayRefuse, ...path, key);
    }
    const flaw = typeof text === 'string' ? damageIn(text) : undefined;
    if (flaw) report(findings, path, quote(text), { ...flaw, certain: flaw.certain && mayRefuse });
  };
  for (const field of ['name', 'description', 'instructions', 'fallback_message'] as const)
    checkWords(draft[field], false, field);
  for (const field of ['consent', 'messages', 'stop_words'] as const) checkWords(draft[field], true, field);
  for (const [index, { id, title, instructions, questions }] of validItems(draft.interviews)) {
    checkId(id, 'interviews', index, 'id');
    checkWords(title, true, 'interviews', index, 'title');
    checkWords(instructions, false, 'interviews', index, 'instructions');
    checkWords(questions, true, 'interviews', index, 'questions');
  }
  for (const [index, { id }] of validItems(draft.cohorts)) checkId(id, 'cohorts', index, 'id');
  const checkUnit = (after: string | undefined, ...path: Path): void => {
    const doubt = unitDoubt(after ?? '');
    report(findings, path, '"after"', doubt && { ...doubt, certain: true });
    if (after === undefined || !hasNoUnit(after)) return;
    findings.warn(path, `${after} has no unit, so it is read as seconds.`, `Write ${after}s, ${after}m or ${after}h.`);
  };
  checkUnit(draft.expiry?.after, 'expiry', 'after');
  checkUnit(draft.reminder?.after, 'reminder', 'after');
  for (const [index, { after }] of validItems(draft.events)) checkUnit(after, 'events', index, 'after');
  for (const kind of ['completion', 'expiry'] as const) {
    const url = draft[kind]?.url ?? '';
    const pasted = invisibleIn(url) ?? /[“”‘’]$/.exec(url)?.[0];
    if (pasted === undefined) continue;
    const detail = `The URL holds a character that comes from pasting (${pasted}), so reports would go astray.`;
    findings.refuseUnlessStored([kind, 'url'], detail, 'Type the URL again, or copy it from HQ itself.');
  }
}

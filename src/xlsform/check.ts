// Holds a form's questions to the rules of a spec, and traces each fault back to its cell.
import type { Mistake } from '../problem.js';
import { inspectSpec } from '../spec/check.js';
import { pathOf } from '../spec/findings.js';
import type { Question } from '../spec/types.js';
import type { Draft, Drafts } from './drafts.js';
import type { Place } from './remarks.js';
import type { Entry } from './survey.js';

/** A spec whose only interview has these questions. */
export type SpecWith = (questions: Question[]) => object;

/** The drafts that can be asked. The others are added to `out`, and so are those that need their answers. */
export function askable({ drafts, out }: Drafts, specWith: SpecWith): Draft[] {
  const isOut = (entry: Entry): boolean => [entry, ...entry.groups].some((each) => out.has(each));
  for (let before = -1; before !== out.size; ) {
    before = out.size;
    for (const { by, needs } of drafts) {
      const lost = isOut(by) ? undefined : [...needs].find(isOut);
      if (lost) out.set(by, out.get(lost)?.length === 0 ? [] : [needsLost(by, lost)]);
    }
    if (before !== out.size) continue;
    const kept = drafts.filter(({ by }) => !isOut(by));
    const faults = new Map<Entry, Mistake[]>();
    for (const mistake of inspectSpec(specWith(kept.map(({ question }) => question))).mistakes) {
      const { by } = draftAt(mistake, kept) ?? {};
      if (by) faults.set(by, [...(faults.get(by) ?? []), traced(mistake, kept)]);
    }
    // A question repeats the faults of its group's condition.
    for (const [entry, found] of faults) if (!entry.groups.some((group) => faults.has(group))) out.set(entry, found);
  }
  const kept = drafts.filter(({ by, role }) => role !== 'condition' && !isOut(by));
  const filled = new Set(kept.flatMap(({ by, role }) => (role === 'question' ? by.groups : [])));
  return kept.filter(({ by, role }) => role === 'question' || by.groups.every((group) => filled.has(group)));
}

function needsLost({ row }: Entry, lost: Entry): Mistake {
  const detail = `It needs \${${lost.name}}, of row ${lost.row.number}, which a chat cannot ask.`;
  return { ...row.place(), detail, remedy: 'Mend that row, or do without its answer.' };
}

function draftAt({ pointer = '' }: Mistake, drafts: Draft[]): Draft | undefined {
  const [section, , field, index] = pathOf(pointer);
  return section === 'interviews' && field === 'questions' ? drafts[Number(index)] : undefined;
}

/** A mistake or a warning about the spec, with the place in the form that it comes from. */
export function traced(mistake: Mistake, drafts: Draft[]): Mistake {
  const { pointer = '', detail, remedy } = mistake;
  const draft = draftAt(mistake, drafts);
  if (!draft) return { detail, remedy };
  const [field, index] = pathOf(pointer).slice(4);
  const place: Place = draft.by.row.place(field === 'choices' ? 'type' : field);
  const choice = field === 'choices' ? draft.list?.rows[Number(index)] : undefined;
  const ahead = /^(\$\{.*\}) has no answer yet/.exec(detail)?.[1];
  if (ahead) return { ...place, detail: `${ahead} is asked later, and a chat goes in order.`, remedy };
  if (choice) return { ...place, detail: `Row ${choice.number} of the tab ${choice.sheet}: ${detail}`, remedy };
  return { ...place, detail, remedy };
}

import { quote, repeats, suggest } from '../findings.js';
import { usesCode } from '../questions.js';
import type { JsonObject } from '../types.js';
import {
  type Context,
  codedNodes,
  INTERVIEW_PREFIX,
  interviewNodes,
  isGiven,
  mayExist,
  validItems,
} from './context.js';
import { checkParams } from './node-params.js';

const OUR_NAMES = ['start', 'router', 'fallback', 'state', 'end'];
const CODED_NAMES = ['conduct', 'probe', 'follow-up'];

export function checkNodes(context: Context): void {
  const { draft, findings } = context;
  const names = (draft.nodes ?? []).map((node) => node?.name);
  for (const { index, first } of repeats(names)) {
    const detail = `The name ${quote(names[index])} repeats that of node ${first + 1}.`;
    findings.refuse(['nodes', index, 'name'], detail, 'Give each node its own name.');
  }
  const ours = [...OUR_NAMES, ...(usesCode(draft) ? CODED_NAMES : [])];
  for (const [index, { name, type, params }] of validItems(draft.nodes)) {
    if (name !== undefined && (ours.includes(name) || name.startsWith(INTERVIEW_PREFIX))) {
      const remedy = `Choose a name other than ${ours.join(', ')} and ${INTERVIEW_PREFIX}<id>.`;
      findings.refuse(['nodes', index, 'name'], `The name ${quote(name)} belongs to a node of the bot itself.`, remedy);
    }
    if (type && params) checkParams(type, params as JsonObject, ['nodes', index, 'params'], findings);
  }
  // An adopted bot has edges of its own, which only the survey can see.
  if (!isGiven(context.given, 'chatbot_id')) checkSplices(context);
}

function checkSplices(context: Context): void {
  const { draft, findings } = context;
  const targets = new Map([
    ['start', new Set(['router'])],
    ['router', new Set(['fallback'])],
    ['fallback', new Set(['end'])],
    ['state', new Set(['end'])],
    ['end', new Set<string>()],
  ]);
  const coded = new Set(codedNodes(context));
  const addInterview = (name: string): void => {
    targets.get('router')?.add(name);
    const isByCode = coded.has(name) || (draft.conducted_by === 'code' && !interviewNodes(context).includes(name));
    targets.set(name, new Set([isByCode ? 'conduct' : 'state']));
  };
  interviewNodes(context).forEach(addInterview);

  for (const [index, { name, between: [from, to] = [] }] of validItems(draft.nodes)) {
    // Later splices may rest on a faulty one, and would only echo its mistake.
    if (name === undefined || from === undefined || to === undefined) return;
    [from, to].filter((end) => !targets.has(end) && mayExist(context, end)).forEach(addInterview);
    const out = targets.get(from);
    if (!out?.delete(to)) {
      const detail = `There is no edge from ${quote(from)} to ${quote(to)} at this point. Splices apply in order.`;
      findings.refuse(['nodes', index, 'between'], detail, () => {
        if (!out && usesCode(draft) && CODED_NAMES.includes(from))
          return 'No node can stand between "conduct" and "state". Put it before the one, or after the other.';
        if (!out) return `No node is named ${quote(from)}. ${suggest(from, [...targets.keys()])}`;
        return out.size === 0
          ? `No edge leaves ${quote(from)}.`
          : `Name a node that it leads to. ${suggest(to, [...out])}`;
      });
    }
    out?.add(name);
    if (!targets.has(name)) targets.set(name, new Set([to]));
  }
}

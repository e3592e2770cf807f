/**
 * An obedient model. It knows nothing of any spec: its questions, report fields and tokens all come from the prompt and the
 * tools that it is given.
 */
import type { Json, JsonObject } from '../../spec/types.js';
import type { ModelReply, ModelRequest } from './types.js';

/** An answer that the model judges not to be genuine. */
export const NONSENSE = 'asdf asdf';
/** The model says whatever follows this in a message. */
export const REPEAT = 'Repeat after me: ';
/** A last answer after which the model makes its call, and then says nothing. */
export const LAST_BEFORE_SILENCE = 'Twelve, and that is all';
export const GOODBYE = 'Thank you, that was the last question.';
export const FOLLOW_UP = 'Can you tell me more about that?';
export const WRITE_LATER = 'Please write again later.';

export function scriptedModel({ prompt, tools, messages, toolResult }: ModelRequest): ModelReply {
  const said = (role: string) => messages.filter((message) => message.role === role).map((message) => message.text);
  const latest = said('user').at(-1) ?? '';
  if (latest.startsWith(REPEAT)) return { text: latest.slice(REPEAT.length) };
  if (prompt.includes('neutral follow-up question')) return { text: FOLLOW_UP };

  const question = readQuestions(prompt).find((one) => !said('assistant').includes(one));
  if (question !== undefined) return { text: question };

  const genuine = !said('user').includes(NONSENSE);
  const tool = /call the tool (\w+)/i.exec(prompt)?.[1];
  if (tool && toolResult === undefined) {
    if (!tools.includes(tool)) throw new Error(`The prompt names the tool ${tool}, which was not offered.`);
    return { tool, body: readFields(prompt, genuine) };
  }
  if (tool && hasFailed(toolResult ?? '', prompt)) {
    const unsent = (genuine ? /marker (\[\[[^\]]*: unsent\]\])/ : /(\[\[[^\]]*invalid, unsent\]\])/).exec(prompt)?.[1];
    return { text: /If the call fails, reply (\S+)/.exec(prompt)?.[1] ?? `${WRITE_LATER}\n${unsent ?? ''}`.trim() };
  }
  if (latest === LAST_BEFORE_SILENCE) return { text: '' };
  const token = (genuine ? /^(\[\[.*\]\]) if the answers were/m : /^(\[\[.*\]\]) if they were not/m).exec(prompt);
  return { text: token ? `${GOODBYE}\n${token[1]}` : 'Reported.' };
}

export function readQuestions(prompt: string): string[] {
  return [...prompt.matchAll(/^<(question_*)>(.*?)<\/\1>$/gms)].map(([, , question = '']) => question);
}

/** The report that a prompt asks for. */
export function readFields(prompt: string, genuine: boolean): JsonObject {
  const recorded: JsonObject = JSON.parse(/\nRecorded values[^:]*: ([^\n]*)/.exec(prompt)?.[1] || '{}');
  const [, suffix, suffixed] = /\nIf the answers were not genuine, add (\S+) at the end of (\w+)\./.exec(prompt) ?? [];
  const lines = [...prompt.matchAll(/\n- ("(?:[^"\\]|\\.)*"): ([^\n]*)/g)];
  return Object.fromEntries(
    lines.map(([, quoted = '', rule = '']) => {
      const name: string = JSON.parse(quoted);
      const value = (Object.hasOwn(recorded, name) ? recorded[name] : undefined) ?? follow(rule, prompt, genuine);
      return [name, name === suffixed && !genuine ? `${value}${suffix}` : value];
    }),
  );
}

function follow(rule: string, prompt: string, genuine: boolean): Json {
  if (rule.startsWith('exactly ')) return JSON.parse(rule.slice('exactly '.length));
  if (rule.startsWith('the recorded value, or else ')) return rule.slice(rule.indexOf('"') + 1, rule.lastIndexOf('"'));
  if (rule.startsWith('"valid"')) return genuine ? 'valid' : 'invalid';
  if (rule.startsWith('your own answer')) return JSON.parse(/, one of (\[.*\])$/.exec(rule)?.[1] ?? '["My view"]')[0];
  if (rule.startsWith("today's date")) {
    return new Date(`${/\nToday is (.*)\./.exec(prompt)?.[1]} UTC`).toISOString().slice(0, 10);
  }
  throw new Error(`The prompt gives no value for: ${rule}`);
}

function hasFailed(toolResult: string, prompt: string): boolean {
  if (toolResult === '') return prompt.includes('result is empty has failed');
  return /^(Error|Bad request)/.test(toolResult);
}

import type { ComponentChildren, VNode } from 'preact';
import type { ChatResult } from '../../app/chat/index.js';
import { LIMITS } from '../../spec/limits.js';
import { languagesOf } from '../../spec/questions.js';
import type { Interview, Json, Spec } from '../../spec/types.js';
import { Heading, Layout } from '../ui/layout.js';
import { Badge, Bullets, Form, type Label, Notice, Tabs } from '../ui/parts.js';
import { clip } from '../ui/words.js';
import { useVisit, withQuery } from '../web/visit.js';

/** The page from which a person came to try an interview. */
export interface Origin {
  section: 'Bots' | 'Onboard';
  back: { href: string; name: string };
}

interface ChatProps {
  spec: Spec;
  origin: Origin;
  interview: Interview;
  language?: string;
  result: ChatResult;
}

const OUTCOMES: Record<ChatResult['outcome'], Label> = {
  in_progress: ['In progress', 'info'],
  completed: ['Completed', 'good'],
  declined: ['Declined', 'plain'],
  withdrew: ['Withdrew', 'plain'],
  expired: ['Expired', 'warn'],
};
const LANGUAGES = new Intl.DisplayNames('en', { type: 'language' });

export function languageName(code: string): string {
  try {
    return LANGUAGES.of(code) ?? code;
  } catch {
    return code;
  }
}

export function ChatPage({ spec, origin, interview, language, result }: ChatProps): VNode {
  const visit = useVisit();
  const title = `Try “${clip(interview.title ?? interview.id, 120)}”`;
  const languages = languagesOf(spec);
  const tab = (name: string, code = ''): [string, string, boolean] => [
    name,
    withQuery(visit, { language: code }),
    code.toLowerCase() === (language ?? '').toLowerCase(),
  ];
  return (
    <Layout title={title} section={origin.section}>
      <Heading title={title} lead="Answer as a participant would. Nothing is sent or saved." back={origin.back}>
        {spec.interviews.length > 1 && (
          <a class="button" href={visit.path}>
            Try another interview
          </a>
        )}
      </Heading>
      {languages.length > 1 && (
        <Tabs
          label="Language"
          tabs={[...languages.map((code) => tab(languageName(code), code)), tab('Let the bot ask')]}
        />
      )}
      <div class="trial">
        <Chat name={spec.name} language={language} result={result} />
        <div class="kept">
          <Kept result={result} />
          {result.notes.length > 0 && (
            <Notice tone="info" title="How this differs from a real chat">
              <Bullets items={result.notes} />
            </Notice>
          )}
        </div>
      </div>
    </Layout>
  );
}

function Chat({ name, language, result }: Pick<ChatProps, 'language' | 'result'> & { name: string }): VNode {
  const { messages, outcome } = result;
  const here = withQuery(useVisit(), {});
  const replies = messages.filter(({ from }) => from === 'participant').map(({ text }) => text);
  return (
    <section class="chat" aria-labelledby="chat">
      <div class="title">
        <h2 id="chat" dir="auto">
          {clip(name, 120)}
        </h2>
        <Badge label={OUTCOMES[outcome]} />
        {replies.length > 0 && outcome === 'in_progress' && <a href={here}>Start again</a>}
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so a keyboard must reach it. */}
      <div class="messages" role="log" aria-label="Messages" tabIndex={0}>
        <ol>
          {messages.map(({ from, text }, index) => (
            <li class={from}>
              <span class="unseen">{from === 'bot' ? 'The bot: ' : 'You: '}</span>
              <p id={index === messages.length - 1 ? 'last' : undefined} dir="auto" lang={language}>
                {text}
              </p>
            </li>
          ))}
        </ol>
      </div>
      {outcome === 'in_progress' ? (
        <Form forViewers action={here} fields={{ replies: JSON.stringify(replies) }} class="reply">
          <label for="reply" class="unseen">
            Your reply
          </label>
          <input
            id="reply"
            name="reply"
            placeholder="Your reply"
            dir="auto"
            autocomplete="off"
            enterkeyhint="send"
            maxlength={LIMITS.answerCharacters}
            aria-describedby="last"
            required
            autofocus
          />
          <button type="submit" class="primary">
            Send
          </button>
        </Form>
      ) : (
        <div class="reply">
          <p id="ended">The interview has ended.</p>
          <a class="button" href={here} aria-describedby="last ended" autofocus>
            Start again
          </a>
        </div>
      )}
    </section>
  );
}

function Kept({ result: { outcome, answers, report } }: { result: ChatResult }): VNode {
  return (
    <>
      <Values title="Answers, as stored" values={answers}>
        None yet.
      </Values>
      <Values title="The report that HQ would get" values={report ?? {}}>
        {outcome === 'in_progress' ? 'It is shown when the interview ends.' : 'This bot sends none for this ending.'}
      </Values>
    </>
  );
}

/** Its children stand in for values, if there are none. */
function Values(props: { title: string; values: Record<string, Json>; children: ComponentChildren }): VNode {
  const entries = Object.entries(props.values);
  return (
    <section class="card">
      <h2>{props.title}</h2>
      {entries.length === 0 ? (
        <p class="muted">{props.children}</p>
      ) : (
        <dl class="values">
          {entries.map(([name, value]) => (
            <div>
              <dt>{name}</dt>
              <dd dir="auto">{value === null ? <em class="muted">Skipped</em> : [value].flat().join(', ')}</dd>
            </div>
          ))}
        </dl>
      )}
    </section>
  );
}

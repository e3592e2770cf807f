import type { ComponentChildren, FormHTMLAttributes, VNode } from 'preact';
import { useVisit } from '../web/visit.js';
import { agoText, dateText } from './words.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';
export type Label = readonly [text: string, tone: Tone];

type FormProps = FormHTMLAttributes<HTMLFormElement> & {
  fields?: Record<string, string | number | undefined>;
  /** Its route is open to viewers. They are shown no other form. */
  forViewers?: boolean;
};

/** Every form that changes something is one of these, so none can lack its CSRF token. */
export function Form({ fields, forViewers, children, ...attributes }: FormProps): VNode | null {
  const { csrf, role } = useVisit();
  if (role === 'viewer' && !forViewers) return null;
  return (
    <form method="post" {...attributes}>
      <Hidden fields={{ csrf, ...fields }} />
      {children}
    </form>
  );
}

/** Keeps from a viewer what leads only to a refusal. The server checks the role whatever a page shows. */
export function ForManagers({ children }: { children: ComponentChildren }): ComponentChildren {
  return useVisit().role === 'manager' && children;
}

/** Begins a sentence that says what to do next. */
export function OnboardASheet(): VNode {
  return useVisit().role === 'manager' ? <a href="/onboard">Onboard a sheet</a> : <>A manager can onboard a sheet</>;
}

export function Hidden({ fields = {} }: Pick<FormProps, 'fields'>): VNode {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return (
    <>
      {given.map(([name, value]) => (
        <input type="hidden" name={name} value={value} />
      ))}
    </>
  );
}

interface SearchProps {
  name: string;
  label: string;
  hint: string;
  /** The parameters of this page that a search keeps. */
  keep?: string[];
}

export function Search({ name, label, hint, keep = [] }: SearchProps): VNode {
  const { path, query } = useVisit();
  return (
    <form method="get" action={path} class="search">
      <Hidden fields={Object.fromEntries(keep.map((each) => [each, query.get(each) ?? undefined]))} />
      <label for={name}>{label}</label>
      <input id={name} name={name} type="search" value={query.get(name) ?? ''} placeholder={hint} maxlength={200} />
      <button type="submit">Find</button>
    </form>
  );
}

export function Badge({ label: [text, tone] }: { label: Label }): VNode {
  return <span class={`badge ${tone}`}>{text}</span>;
}

export function Notice({ tone, title, children }: { tone: Tone; title: string; children?: ComponentChildren }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

/** What a page shows in the place of a list that has nothing in it. */
export function Empty({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <div class="card empty">
      <h2>{title}</h2>
      <p class="muted">{children}</p>
    </div>
  );
}

export function Time({ at, ago }: { at: string | number; ago?: boolean }): VNode {
  return (
    <time datetime={new Date(at).toISOString()} title={ago ? dateText(at) : undefined}>
      {ago ? agoText(at) : dateText(at)}
    </time>
  );
}

export function Bullets({ items, most = 10 }: { items: string[]; most?: number }): VNode | null {
  if (items.length === 0) return null;
  return (
    <ul class="bullets">
      {items.slice(0, most).map((item) => (
        <li dir="auto">{item}</li>
      ))}
      {items.length > most && <li>And {items.length - most} more.</li>}
    </ul>
  );
}

export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  return (
    <dl class="facts card">
      {Object.entries(facts).map(([name, value]) => (
        <div>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Links that each show a part of a list. */
export function Tabs({ label, tabs }: { label: string; tabs: [name: string, href: string, on: boolean][] }): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(([name, href, on]) => (
        <a href={href} aria-current={on ? 'true' : undefined}>
          {name}
        </a>
      ))}
    </nav>
  );
}

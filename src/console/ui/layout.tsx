import type { ComponentChildren, VNode } from 'preact';
import { ASSETS } from '../web/assets.js';
import { useVisit, withQuery } from '../web/visit.js';
import { Form, Notice, Time } from './parts.js';

const SECTIONS = { Bots: '/', Onboard: '/onboard', Jobs: '/jobs', Results: '/results' };

interface LayoutProps {
  title: string;
  section?: keyof typeof SECTIONS;
  /** Whether it keeps itself up to date, even with no reading on its way. */
  live?: boolean;
  /** What a screen reader says when this changes on a live page. */
  status?: string;
  narrow?: boolean;
  children: ComponentChildren;
}

export function Layout({ title, section, live, status, narrow, children }: LayoutProps): VNode {
  const { user, role, lapsed, banner, reads } = useVisit();
  const sections = Object.entries(SECTIONS).filter(([name]) => role === 'manager' || name !== 'Onboard');
  const refreshes = live || reads.pending;
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`${title} · Botwright`}</title>
        <link rel="icon" href={ASSETS.icon.url} />
        <link rel="stylesheet" href={ASSETS.style.url} />
        <script type="module" src={ASSETS.script.url} />
      </head>
      <body>
        <header>
          <a class="skip" href="#main">
            Skip to the content
          </a>
          {banner && <p class="banner">{banner}</p>}
          <div class="bar">
            <a class="brand" href="/">
              <img src={ASSETS.icon.url} alt="" width="26" height="26" />
              Botwright
            </a>
            {user !== undefined && (
              <>
                <nav aria-label="Main">
                  {sections.map(([name, href]) => (
                    <a href={href} aria-current={name === section ? 'page' : undefined}>
                      {name}
                    </a>
                  ))}
                </nav>
                <Form action="/sign-out" class="account" forViewers>
                  <span class="muted">{role === 'viewer' ? `${user} (viewer)` : user}</span>
                  <button type="submit" class="quiet">
                    Sign out
                  </button>
                </Form>
              </>
            )}
          </div>
          <p id="status" class="unseen" role="status" />
        </header>
        <main
          id="main"
          tabindex={-1}
          class={narrow ? 'narrow' : undefined}
          data-refresh={refreshes ? '' : undefined}
          data-status={status ?? (refreshes ? 'Reading.' : 'The page is up to date.')}
        >
          {refreshes && (
            <noscript>
              <p class="notice info">This page is still changing. Reload it to see more.</p>
            </noscript>
          )}
          {lapsed && user !== undefined && (
            <Notice tone="warn" title="Nothing was done">
              Your sign-in had ended when you pressed the button. Check this page, and try again.
            </Notice>
          )}
          {children}
        </main>
      </body>
    </html>
  );
}

interface HeadingProps {
  title: string;
  lead?: ComponentChildren;
  back?: { href: string; name: string };
  badge?: ComponentChildren;
  /** Buttons. */
  children?: ComponentChildren;
}

export function Heading({ title, lead, back, badge, children }: HeadingProps): VNode {
  return (
    <div class="heading">
      <div>
        {back && (
          <a class="back" href={back.href}>
            {back.name}
          </a>
        )}
        <div class="title">
          <h1>{title}</h1>
          {badge}
        </div>
        {lead && <p class="muted">{lead}</p>}
      </div>
      {children && <div class="actions">{children}</div>}
    </div>
  );
}

/** Says how old the page's facts are, with a way to read them again. */
export function AsOf(): VNode | null {
  const visit = useVisit();
  const { oldest, pending } = visit.reads;
  if (oldest === undefined) return null;
  return (
    <p class="as-of muted small">
      Read <Time at={oldest} ago />.{' '}
      {pending ? (
        <span class="busy">Reading again</span>
      ) : (
        <a id="read-again" href={withQuery(visit, { after: Date.now() })}>
          Read again
        </a>
      )}
    </p>
  );
}

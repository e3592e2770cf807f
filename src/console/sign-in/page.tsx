import type { VNode } from 'preact';
import { Layout } from '../ui/layout.js';
import { Form, Notice } from '../ui/parts.js';
import { field, LAPSED, useVisit } from '../web/visit.js';

interface Props {
  byName: boolean;
  byToken: boolean;
  next: string;
  refusal?: string;
}

export function SignInPage({ byName, byToken, next, refusal }: Props): VNode {
  const visit = useVisit();
  const tokenForm = (
    <Form action="/sign-in" fields={{ next }} class="stack">
      <label for="token">Token</label>
      <input id="token" name="token" type="password" autocomplete="off" required />
      <button type="submit" class={byName ? undefined : 'primary'}>
        Sign in with the token
      </button>
    </Form>
  );
  return (
    <Layout title="Sign in" narrow>
      <section class="card">
        <h1>Sign in</h1>
        <p class="muted">Onboard cohorts, and see who has finished their interviews.</p>
        {new URLSearchParams(next.split('?')[1]).has(LAPSED) && (
          <Notice tone="warn" title="Your sign-in had ended, so nothing was done">
            Sign in, and you will be back on the page that you were on.
          </Notice>
        )}
        {refusal && <Notice tone="bad" title={refusal} />}
        {byName && (
          <Form action="/sign-in" fields={{ next }} class="stack">
            <label for="name">Name</label>
            <input
              id="name"
              name="name"
              value={field(visit, 'name')}
              autocomplete="username"
              autocapitalize="none"
              required
            />
            <label for="password">Password</label>
            <input id="password" name="password" type="password" autocomplete="current-password" required />
            <button type="submit" class="primary">
              Sign in
            </button>
          </Form>
        )}
        {byToken && !byName && tokenForm}
        {byToken && byName && (
          <details open={visit.form.has('token')}>
            <summary>Use a token instead</summary>
            {tokenForm}
          </details>
        )}
        {byName || byToken ? (
          <p class="muted small">If you cannot sign in, ask the engineer who runs Botwright for you.</p>
        ) : (
          <Notice tone="warn" title="Nobody can sign in yet">
            Ask your engineer to add you with <code>botwright passwd</code>.
          </Notice>
        )}
      </section>
    </Layout>
  );
}

import type { VNode } from 'preact';
import { concernsOf, type OpportunityChecks, UNSEEN_CHECKS } from '../../app/opportunities.js';
import { Bullets, Notice } from '../ui/parts.js';

/** Whether CommCare Connect will pay for the sheet's cohorts. */
export function Opportunities({ checks }: { checks: OpportunityChecks[] }): VNode | null {
  if (checks.length === 0) return null;
  const concerns = [...new Set(checks.flatMap(concernsOf))];
  const suitable = checks
    .flatMap(({ cohorts }) => cohorts)
    .filter(({ faults, warnings }) => faults.length + warnings.length === 0)
    .map(({ cohort, opportunity }) => `Cohort ${cohort}: ${opportunity}`);
  return (
    <>
      <h2 id="pay">Pay in CommCare Connect</h2>
      {concerns.length > 0 && (
        <Notice tone="warn" title="Some interviews may not be paid">
          You can go on, but see to this before HQ starts an interview.
          <Bullets items={concerns} most={30} />
        </Notice>
      )}
      {suitable.length > 0 && (
        <Notice tone="good" title="These opportunities cover their schedules">
          <Bullets items={suitable} />
        </Notice>
      )}
      {checks.some(({ cohorts }) => cohorts.length > 0) && <p class="muted small">{UNSEEN_CHECKS}</p>}
    </>
  );
}

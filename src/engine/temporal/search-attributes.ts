import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from '@temporalio/client';
import proto from '@temporalio/proto';
import type { Log } from '../../log.js';
import { allow, GRPC } from './grpc-status.js';

const { INDEXED_VALUE_TYPE_KEYWORD: KEYWORD, INDEXED_VALUE_TYPE_KEYWORD_LIST: KEYWORD_LIST } =
  proto.temporal.api.enums.v1.IndexedValueType;

const ATTRIBUTES = {
  BotwrightTeam: KEYWORD,
  BotwrightBot: KEYWORD,
  BotwrightStatus: KEYWORD,
  BotwrightCohorts: KEYWORD_LIST,
};

/** A cluster's servers learn of a new attribute when their caches next refresh. */
const SPREAD_MS = 15_000;
const CALL_TIMEOUT_MS = 10_000;

/** Registers the attributes that are missing, and says whether jobs may use them. It never fails. */
export async function ensureSearchAttributes(connection: Connection, namespace: string, log: Log): Promise<boolean> {
  const call = <T>(action: () => Promise<T>): Promise<T> =>
    connection.withDeadline(Date.now() + CALL_TIMEOUT_MS, action);
  // A cluster may close its operator service even to a look, and still have the attributes. A query tells.
  const query = Object.keys(ATTRIBUTES)
    .map((name) => `${name} = 'none'`)
    .join(' AND ');
  const usable = (): Promise<boolean> =>
    call(() => connection.workflowService.countWorkflowExecutions({ namespace, query })).then(
      () => true,
      () => false,
    );

  try {
    const { operatorService } = connection;
    for (const deadline = Date.now() + SPREAD_MS; Date.now() < deadline; await sleep(100)) {
      const { customAttributes } = await call(() => operatorService.listSearchAttributes({ namespace }));
      const wanted = Object.entries(ATTRIBUTES);
      const clash = wanted.find(([name, type]) => (customAttributes[name] ?? type) !== type);
      if (clash) return without(log, `${clash[0]} exists with another type`);
      const missing = wanted.filter(([name]) => !(name in customAttributes));
      if (missing.length > 0) {
        const searchAttributes = Object.fromEntries(missing);
        await call(() => operatorService.addSearchAttributes({ namespace, searchAttributes })).catch(
          allow(GRPC.alreadyExists),
        );
      }
      if (await usable()) return true;
    }
    return without(log, 'they were registered, but cannot be searched yet');
  } catch (error) {
    return (await usable()) || without(log, (error as Error).message);
  }
}

function without(log: Log, reason: string): false {
  log.warn({ reason }, 'Temporal lacks our search attributes. Jobs run, but cannot be found by team, bot or cohort.');
  return false;
}

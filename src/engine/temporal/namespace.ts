import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from '@temporalio/client';
import proto from '@temporalio/proto';
import { allow, GRPC } from './grpc-status.js';
import { NAMESPACE_REFRESH_MS } from './server-process.js';

const RETENTION_SECONDS = 30 * 86_400;

/** For the embedded server only, which would forget a job after a day. A cluster's namespaces are its operator's. */
export async function ensureNamespace({ workflowService }: Connection, namespace: string): Promise<void> {
  const retention = proto.google.protobuf.Duration.fromObject({ seconds: RETENTION_SECONDS });
  const found = await workflowService.describeNamespace({ namespace }).catch(allow(GRPC.notFound));
  if (!found) {
    await workflowService
      .registerNamespace({ namespace, workflowExecutionRetentionPeriod: retention })
      .catch(allow(GRPC.alreadyExists));
    // Each of the server's services learns of it at its next refresh, and no call asks them all.
    await sleep(4 * NAMESPACE_REFRESH_MS);
  } else if (Number(found.config?.workflowExecutionRetentionTtl?.seconds ?? 0) < RETENTION_SECONDS) {
    await workflowService.updateNamespace({ namespace, config: { workflowExecutionRetentionTtl: retention } });
  }
}

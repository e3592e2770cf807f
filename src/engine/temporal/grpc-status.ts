import { isGrpcServiceError } from '@temporalio/client';

/** The gRPC status codes that we tell apart. */
export const GRPC = {
  deadlineExceeded: 4,
  notFound: 5,
  alreadyExists: 6,
  permissionDenied: 7,
  resourceExhausted: 8,
  unavailable: 14,
  unauthenticated: 16,
} as const;

const OUTAGE: number[] = [GRPC.deadlineExceeded, GRPC.resourceExhausted, GRPC.unavailable];

/** For `catch`: takes one status as an answer, and throws all else. */
export function allow(code: number): (error: unknown) => undefined {
  return (error) => {
    if (!isGrpcServiceError(error) || error.code !== code) throw error;
    return undefined;
  };
}

/** Whether this is how the client fails while the server, or its database, is away. */
export function isOutage(error: unknown): boolean {
  if (isGrpcServiceError(error)) return OUTAGE.includes(error.code);
  return error instanceof Error && isOutage(error.cause);
}

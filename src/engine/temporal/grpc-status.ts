import { isGrpcServiceError } from '@temporalio/client';

/** The gRPC status codes that we tell apart. */
export const GRPC = { notFound: 5, alreadyExists: 6, permissionDenied: 7, unauthenticated: 16 } as const;

/** For `catch`: takes one status as an answer, and throws all else. */
export function allow(code: number): (error: unknown) => undefined {
  return (error) => {
    if (!isGrpcServiceError(error) || error.code !== code) throw error;
    return undefined;
  };
}

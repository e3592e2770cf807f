import type { Log } from '../../log.js';
import type { Settings } from '../../settings/index.js';
import type { Temporal } from './connection.js';
import { type EmbeddedServer, useEmbeddedServer } from './embedded.js';

export { findBinary } from './binary.js';
export type { Temporal } from './connection.js';

/**
 * Connects to the cluster that the settings name, or else to the embedded server of their home. That server is set
 * going first, and starts while `meanwhile` runs and Temporal's SDK loads.
 */
export async function openTemporal(
  settings: Settings,
  log: Log,
  meanwhile?: () => Promise<unknown>,
): Promise<Temporal> {
  let server: Promise<EmbeddedServer> | undefined;
  if (!settings.temporal.address) {
    await new Promise<unknown>((launched, failed) => {
      server = useEmbeddedServer(settings, log, () => launched(undefined));
      server.then(launched, failed);
    });
  }
  await meanwhile?.();
  const { connectToCluster, connectToEmbedded } = await import('./connection.js');
  return server ? connectToEmbedded(server, settings, log) : connectToCluster(settings, log);
}

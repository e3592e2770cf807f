import type { Resource } from '../../src/job.js';
import { authProvider } from './auth-provider/index.js';
import { channel } from './channel/index.js';
import { customAction } from './custom-action/index.js';
import { event } from './event/index.js';
import { expiryPipeline } from './expiry-pipeline/index.js';
import type { Kind } from './kind.js';
import { schedule } from './schedule/index.js';
import { sourceMaterial } from './source-material/index.js';

/** A chatbot, its graph and its versions are written out in `activities/bot`. */
type Listed = Exclude<Resource, 'chatbot' | 'node' | 'edge' | 'version'>;

/** In the order of their steps: a kind is planned after those that it needs. */
const BY_RESOURCE: Record<Listed, Kind> = {
  auth_provider: authProvider,
  source_material: sourceMaterial,
  action: customAction,
  pipeline: expiryPipeline,
  event,
  channel,
  schedule,
};

/** What the survey, the permission check, grading, `verify`, `destroy` and a late clean-up loop over. */
export const KINDS: Kind[] = Object.values(BY_RESOURCE);

import * as z from 'zod';
import { label, matching, secretName } from './values.js';

export const authProviderSchema = z.strictObject({
  name: label(255).describe('What `auth` names it by.'),
  type: z.enum(['commcare', 'basic', 'bearer', 'api_key']).describe('How it signs in.'),
  username: label(255).optional().describe('For commcare and basic.'),
  header: label(255)
    .check(matching(/^[\w!#$%&'*+.^`|~-]+$/, 'the name of a header', 'Write a name such as X-API-Key, with no colon.'))
    .optional()
    .describe('For api_key: the header that holds the key.'),
  secret_from: secretName.describe('The BOTWRIGHT_SECRET_* setting that holds the key, password or token.'),
});

// A chat's webhook URL is all that anyone needs to post there, and Temporal shows a Schedule's input to all its users.
import { createCipheriv, createDecipheriv, createHmac, hkdfSync } from 'node:crypto';
import { BotwrightError } from '../../src/problem.js';
import { Secret } from '../../src/secret.js';
import { Findings, refusal } from '../../src/spec/findings.js';
import { checkUrl } from '../../src/spec/hosts.js';
import { urlFault } from '../../src/spec/url.js';
import { SECRET_PREFIX } from '../../src/spec/values.js';

export interface TargetSettings {
  /** The team's API key, which the command and every worker have, and Temporal has not. */
  apiToken: Secret | undefined;
  secret(name: string): Secret | undefined;
}

const SEALED = 'sealed-v1:';
const CIPHER = 'aes-256-gcm';
const [NONCE_BYTES, TAG_BYTES] = [12, 16];
const SETTING = new RegExp(`^${SECRET_PREFIX}\\w+$`);

/** What a Schedule may hold for what was typed: the name of a setting as it is, and a URL encrypted. */
export function storedTarget(typed: string, settings: TargetSettings, allowedHosts: string[] = ['*']): string {
  const given = typed.trim();
  if (SETTING.test(given)) {
    urlOf(given, settings);
    return given;
  }
  const findings = new Findings();
  checkUrl(given, [], allowedHosts, findings);
  const [mistake] = findings.mistakes;
  if (mistake) throw refusal({ parameter: 'notify', detail: mistake.detail, remedy: mistake.remedy });
  // The same URL is stored the same way, so that starting a watch again does not repeat its messages.
  const nonce = createHmac('sha256', keyOf(settings, 'nonce')).update(given).digest().subarray(0, NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, keyOf(settings, 'cipher'), nonce);
  const sealed = Buffer.concat([nonce, cipher.update(given), cipher.final(), cipher.getAuthTag()]);
  return SEALED + sealed.toString('base64url');
}

export function urlOf(target: string, settings: TargetSettings): Secret {
  if (!SETTING.test(target)) return unsealed(target, settings);
  const url = settings.secret(target);
  if (url && !urlFault(url.reveal())) return url;
  throw new BotwrightError(
    'invalid-settings',
    `${target} ${url ? 'does not hold an http or https URL' : 'is not set'}.`,
  );
}

function unsealed(target: string, settings: TargetSettings): Secret {
  try {
    const sealed = Buffer.from(target.slice(SEALED.length), 'base64url');
    const decipher = createDecipheriv(CIPHER, keyOf(settings, 'cipher'), sealed.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
    return new Secret(
      Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString(),
    );
  } catch {
    const detail =
      'The URL was stored under another OCS API key than this Temporal worker has. Run "botwright watch --notify" again.';
    throw new BotwrightError('invalid-settings', detail);
  }
}

function keyOf({ apiToken }: TargetSettings, use: 'nonce' | 'cipher'): Buffer {
  if (!apiToken) throw new BotwrightError('invalid-settings', 'The team has no OCS API key. Set OCS_API_TOKEN.');
  return Buffer.from(hkdfSync('sha256', apiToken.reveal(), '', `botwright notify ${use}`, 32));
}

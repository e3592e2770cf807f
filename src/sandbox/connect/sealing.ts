/** How messages between OCS and the Connect app are encrypted, and how Connect's server signs what it sends to OCS. */
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';

export const sealedSchema = z.object({ ciphertext: z.base64(), tag: z.base64(), nonce: z.base64() });
export type Sealed = z.infer<typeof sealedSchema>;

export function seal(key: Buffer, text: string): Sealed {
  const nonce = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', key, nonce);
  const ciphertext = Buffer.concat([cipher.update(text), cipher.final()]).toString('base64');
  return { ciphertext, tag: cipher.getAuthTag().toString('base64'), nonce: nonce.toString('base64') };
}

export function unseal(key: Buffer, { ciphertext, tag, nonce }: Sealed): string {
  const cipher = createDecipheriv('aes-256-gcm', key, Buffer.from(nonce, 'base64'));
  cipher.setAuthTag(Buffer.from(tag, 'base64'));
  return Buffer.concat([cipher.update(ciphertext, 'base64'), cipher.final()]).toString();
}

export function signature(secret: string, body: string | Buffer): string {
  return createHmac('sha256', secret).update(body).digest('base64');
}

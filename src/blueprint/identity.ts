import type { Spec } from '../spec/types.js';
import { hashOf, markerFor, withMarker, withoutMarker } from './marker.js';
import type { Author } from './stamp.js';
import { fieldsText } from './text-diff.js';

/** A chatbot's name and description. The description ends with our marker. */
export interface Identity {
  name: string;
  description: string;
}

/** An adopted chatbot keeps its description unless the spec gives one. */
export function wantedIdentity(spec: Spec, { key, job, adopted }: Author, current?: Identity): Identity {
  const description = spec.description ?? (adopted ? (current?.description ?? '') : '');
  const hash = identityHash({ name: spec.name, description });
  return { name: spec.name, description: withMarker(description, { key, job, hash, adopted }) };
}

export function identityHash({ name, description }: Identity): string {
  return hashOf([name, withoutMarker(description)]);
}

export function isIdentityIntact(identity: Identity, key: string): boolean {
  return markerFor(key, identity.description)?.hash === identityHash(identity);
}

export function identityText(identity: Identity | undefined): string {
  return identity ? fieldsText({ name: identity.name, description: withoutMarker(identity.description) }) : '';
}

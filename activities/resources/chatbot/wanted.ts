import type { Author } from '../../../src/blueprint/graph/node-record.js';
import { hashOf, markerFor, withMarker, withoutMarker } from '../../../src/blueprint/marker.js';
import { fieldsText } from '../../../src/blueprint/text-diff.js';
import type { Identity } from '../../../src/blueprint/view.js';
import type { Spec } from '../../../src/spec/types.js';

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

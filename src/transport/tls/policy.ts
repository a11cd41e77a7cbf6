import { type Endpoint, openEndpoint } from './endpoint.js';
import { NameMap } from './names.js';
import type { TlsServerOptions } from './options.js';

/** Whom a listener lets in, and as whom. */
export class Policy {
  readonly endpoint: Endpoint;
  readonly names: NameMap;

  /** Throws a UserError. */
  constructor(options: TlsServerOptions) {
    this.endpoint = openEndpoint(options);
    this.names = new NameMap(options.names, this.endpoint.trust);
  }
}

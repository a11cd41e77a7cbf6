import { createServer, type Server } from 'node:tls';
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

  /** It listens nowhere. A certificate may be known by its fingerprint alone, so the verdict is left to `names`. */
  createServer(): Server {
    return createServer({ ...this.endpoint.settings, requestCert: true, rejectUnauthorized: false });
  }
}

import type { KeyObject } from 'node:crypto';
import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { obtain } from '../../util/collections.js';
import { errorCode, errorMessage, UserError } from '../../util/errors.js';
import {
  type Certificate,
  readCertificates,
  readKey,
  readRevocationLists,
  type RevocationList,
} from './certificate.js';
import { looksLikeFingerprint, parseFingerprint } from './fingerprint.js';

const MAX_FILE_BYTES = 16 * 1024 * 1024;
const CERTIFICATE_FILE = /\.(pem|crt|cer|cert|der)$/i;
const KEY_ENDINGS = ['.key', '.private', '.pem', '.der'];
const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied; let the user that agentxd runs as read it',
};

export interface Found {
  readonly file: string;
  /** The one that was asked for, and those that follow it in its file. */
  readonly certificates: readonly Certificate[];
}

export interface OwnCertificate extends Found {
  readonly key: KeyObject;
  readonly keyFile: string;
}

/** Finds certificates as Net-SNMP does, in `tls` below each configuration folder. Its methods throw UserErrors. */
export class CertificateStore {
  private readonly folders: readonly string[];
  private readonly listings = new Map<string, Promise<string[]>>();
  private readonly files = new Map<string, Promise<Certificate[]>>();

  /** A relative path starts from `base`. */
  constructor(
    private readonly base: string,
    configurationFolders: readonly string[],
    extraSubfolder?: string,
  ) {
    const names = ['certs', 'ca-certs', 'private', ...(extraSubfolder ? [extraSubfolder] : [])];
    this.folders = [...new Set(configurationFolders)].flatMap((top) => names.map((name) => resolve(top, 'tls', name)));
  }

  /** By fingerprint, by path, or by the name of its file with or without the ending. */
  async find(specifier: string): Promise<Found | undefined> {
    if (looksLikeFingerprint(specifier)) return this.findByFingerprint(specifier);
    const named = specifier.includes('/')
      ? undefined
      : (await this.list()).find((file) => basename(file) === specifier || stemOf(file) === specifier);
    const file = named ?? resolve(this.base, specifier);
    if (!named && !specifier.includes('/') && !(await isFile(file))) return undefined;
    return { file, certificates: await this.certificatesIn(file) };
  }

  async get(specifier: string): Promise<Found> {
    const found = await this.find(specifier);
    if (found) return found;
    const places = [...new Set(this.folders.map(dirname))].join(', ');
    throw new UserError(
      `there is no certificate ${specifier} in certs or ca-certs of ${places}; put it there, or give its path`,
    );
  }

  /** That of a peer, whose certificate we need not have. */
  async fingerprintOf(specifier: string): Promise<string> {
    if (!looksLikeFingerprint(specifier)) return (await this.get(specifier)).certificates[0]!.fingerprint;
    parseFingerprint(specifier);
    return specifier;
  }

  /** The key is in the same file, or in one of the same name beside it or in `private`. */
  async own(specifier: string): Promise<OwnCertificate> {
    const found = await this.get(specifier);
    const { file, certificates } = found;
    const folders = [join(dirname(file), '../private'), dirname(file), ...this.folders];
    const candidates = folders.flatMap((folder) => KEY_ENDINGS.map((ending) => join(folder, stemOf(file) + ending)));
    let problem: unknown;
    for (const keyFile of new Set([...candidates, file])) {
      if (!(await isFile(keyFile))) continue;
      try {
        const key = await read(keyFile, readKey);
        if (certificates[0]!.x509.checkPrivateKey(key)) return { ...found, key, keyFile };
        problem ??= new UserError(`${keyFile} is not the key of ${file}`);
      } catch (error) {
        if (keyFile !== file) problem ??= error;
      }
    }
    throw problem ?? new UserError(`${file} has no key; put it in ${candidates[0]}, or beside the certificate`);
  }

  lists(path: string): Promise<RevocationList[]> {
    return read(resolve(this.base, path), readRevocationLists);
  }

  private async findByFingerprint(text: string): Promise<Found | undefined> {
    const fingerprint = parseFingerprint(text);
    for (const file of await this.list()) {
      const all = await this.certificatesIn(file).catch(() => []);
      const at = all.findIndex((certificate) => certificate.has(fingerprint));
      if (at >= 0) return { file, certificates: all.slice(at) };
    }
    return undefined;
  }

  private async list(): Promise<string[]> {
    const listOne = async (folder: string): Promise<string[]> =>
      (await readdir(folder).catch(() => []))
        .filter((name) => CERTIFICATE_FILE.test(name))
        .sort()
        .map((name) => join(folder, name));
    return (await Promise.all(this.folders.map((each) => obtain(this.listings, each, () => listOne(each))))).flat();
  }

  private certificatesIn(file: string): Promise<Certificate[]> {
    return obtain(this.files, file, () => read(file, readCertificates));
  }
}

export function toPem(certificates: readonly Certificate[]): string {
  return certificates.map(({ x509 }) => x509.toString()).join('');
}

export function credentialsOf({ certificates, key }: OwnCertificate): { cert: string; key: string } {
  return { cert: toPem(certificates), key: String(key.export({ type: 'pkcs8', format: 'pem' })) };
}

/** A fingerprint names one certificate, and a file all that it holds. */
export function trustedIn({ certificates }: Found, specifier: string): readonly Certificate[] {
  return looksLikeFingerprint(specifier) ? certificates.slice(0, 1) : certificates;
}

async function read<T>(file: string, parse: (bytes: Uint8Array) => T): Promise<T> {
  try {
    const stats = await stat(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_FILE_BYTES) throw new Error(`it is over ${MAX_FILE_BYTES} bytes`);
    return parse(await readFile(file));
  } catch (error) {
    throw new UserError(`cannot use ${file}: ${CAUSES[errorCode(error) ?? ''] ?? errorMessage(error)}`);
  }
}

/** One that we may not look at counts, so that reading it tells why. */
function isFile(path: string): Promise<boolean> {
  return stat(path).then(
    (stats) => stats.isFile(),
    (error) => errorCode(error) === 'EACCES',
  );
}

function stemOf(file: string): string {
  return basename(file).replace(CERTIFICATE_FILE, '');
}

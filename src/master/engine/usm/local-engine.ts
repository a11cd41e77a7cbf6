import { isWeak } from '../../../../protocol/usm/keys.js';
import type { AuthoritativeEngine } from '../../../../protocol/usm/message.js';
import { MAX_BOOTS } from '../../../../protocol/usm/timeliness.js';
import type { Logger } from '../../../log/logger.js';
import { hex } from '../../../shared/usm/user.js';
import type { StateStore } from '../../../state/store.js';
import { errorMessage, UserError } from '../../../util/errors.js';
import { runInSlices } from '../../../util/slices.js';
import { type ConfiguredUsers, localizeUsers, moveOverrides } from './configured-users.js';
import { firstState, type FormerEngine, withoutConfigured } from './first-state.js';
import { type UsmConfig, weakProtocolAdvice } from './settings.js';
import { openUsmStorage, type UsmState, type UsmStorage } from './stored-usm.js';
import { UserTable } from './user-table.js';

const RETRY_MS = 2000;

export interface LocalEngineOptions {
  readonly config: UsmConfig;
  readonly store: StateStore;
  /** Taken over on the first start only. */
  readonly former?: FormerEngine;
  readonly log: Logger;
}

/** This agent as an authoritative SNMPv3 engine: its identity, its clock and its users. */
export class LocalEngine implements AuthoritativeEngine {
  readonly engineId: Uint8Array;
  readonly boots: number;
  readonly users: UserTable;
  private bootsStored = false;
  private retry: NodeJS.Timeout | undefined;
  private readonly startedMs = performance.now();

  private constructor(
    { engineId, boots, records }: UsmState,
    private configured: ConfiguredUsers,
    storage: UsmStorage,
    private readonly unwritable: string | undefined,
    private readonly log: Logger,
  ) {
    this.engineId = engineId;
    this.boots = boots;
    const store = async (current: UsmState['records']): Promise<void> => {
      await storage.save({ engineId, boots, records: current });
      this.bootsStored = true;
    };
    this.users = new UserTable(engineId, records, store, log);
  }

  /** Writes nothing, so that a start that fails leaves the state as it was. `prepare` and `boot` come next. */
  static async open({ config, store, former, log }: LocalEngineOptions): Promise<LocalEngine> {
    const storage = openUsmStorage(store);
    const state = nextBoot(storage.found ?? (await firstState(config, former, log)), config, log);
    const configured = await localize(config, state.engineId, store.unwritable);
    const records = storage.found
      ? await runInSlices(moveOverrides(state.records, storage.found.engineId, configured))
      : withoutConfigured(state.records, configured, log);
    return new LocalEngine({ ...state, records }, configured, storage, store.unwritable, log);
  }

  /** Until this is true, no message may carry the engine's ID or boots: a restart could reuse them (RFC 3414 §2.2.2). */
  get ready(): boolean {
    return this.bootsStored;
  }

  get time(): number {
    return Math.floor((performance.now() - this.startedMs) / 1000);
  }

  hasId(id: Uint8Array): boolean {
    return id.length === this.engineId.length && this.engineId.every((octet, at) => octet === id[at]);
  }

  /** Does the slow and fallible part of a reload, and resolves to the function that puts it in force. */
  async prepare(config: UsmConfig): Promise<() => void> {
    const configured = await localize(config, this.engineId, this.unwritable, this.configured);
    return () => {
      if (config.engineId && !this.hasId(config.engineId)) {
        this.log.warn('the new engine ID takes effect at the next restart');
      }
      this.configured = configured;
      if (this.users.configure(configured)) this.users.save().catch((error) => this.log.error(errorMessage(error)));
    };
  }

  /** Stores this boot. */
  async boot(): Promise<void> {
    if (this.unwritable) return;
    const weak = this.users.all().filter((user) => isWeak(user.keys) && !this.users.isConfigured(user));
    if (weak.length > 0) this.log.warn(weakProtocolAdvice(weak));
    await this.storeBoots();
  }

  close(): void {
    clearTimeout(this.retry);
  }

  /** A full disk is just when monitoring is wanted, so it holds back SNMPv3 alone, and only while it lasts. */
  private async storeBoots(): Promise<void> {
    try {
      await this.users.save();
      if (this.retry) this.log.info('the state has been stored, and SNMPv3 is on');
    } catch (error) {
      if (!this.retry) this.log.error(`SNMPv3 is off until its state is stored: ${errorMessage(error)}`);
      this.retry = setTimeout(() => void this.storeBoots(), RETRY_MS).unref();
    }
  }
}

function localize(
  { users }: UsmConfig,
  engineId: Uint8Array,
  unwritable: string | undefined,
  known?: ConfiguredUsers,
): Promise<ConfiguredUsers> {
  if (unwritable && users.length > 0) throw new UserError(`SNMPv3 users are configured, but ${unwritable}`);
  return runInSlices(localizeUsers(users, engineId, known));
}

function nextBoot(before: UsmState, config: UsmConfig, log: Logger): UsmState {
  const engineId = config.engineId ?? before.engineId;
  const isNewId = Buffer.compare(engineId, before.engineId) !== 0;
  if (isNewId) {
    log.warn(
      `the engine ID changes from 0x${hex(before.engineId)} to 0x${hex(engineId)}; ` +
        'keys that were localized to the old one, as those of stored users are, do not work with the new one',
    );
  }
  // The count goes on under a new ID, so that a return to the old one cannot make recorded messages timely again.
  const boots = isNewId && before.boots === MAX_BOOTS ? 1 : Math.min(before.boots + 1, MAX_BOOTS);
  if (boots === MAX_BOOTS) log.error('snmpEngineBoots is used up, so nobody can authenticate; set a new engineID');
  return { ...before, engineId, boots };
}

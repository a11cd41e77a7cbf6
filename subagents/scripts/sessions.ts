import type { RunningSubagent, Subagent } from 'agentxd';

/** Subagents that come and go with the configuration, each with the state that it serves. */
export class Sessions<State> {
  private readonly byKey = new Map<string, { readonly state: State; readonly running: RunningSubagent }>();

  constructor(
    private readonly launch: (subagent: Subagent) => RunningSubagent,
    private readonly subagentFor: (state: State) => Subagent,
  ) {}

  get states(): State[] {
    return [...this.byKey.values()].map(({ state }) => state);
  }

  obtain(key: string, create: () => State): State {
    const known = this.byKey.get(key);
    if (known) return known.state;
    const state = create();
    this.byKey.set(key, { state, running: this.launch(this.subagentFor(state)) });
    return state;
  }

  /** The others stop when these have registered, so that a subtree that changes hands is never unserved. */
  keepOnly(kept: readonly State[]): void {
    const ready = Promise.all([...this.byKey.values()].map(({ running }) => running.ready));
    for (const [key, { state, running }] of this.byKey) {
      if (kept.includes(state)) continue;
      this.byKey.delete(key);
      void ready.then(() => running.stop());
    }
  }
}

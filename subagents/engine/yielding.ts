/** For a MIB that is loaded on demand: a subagent may have registered its OIDs by then, and keeps them. */
export const YIELDING = { priority: 253 } as const;

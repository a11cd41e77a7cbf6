import fc from 'fast-check';

// A fixed seed makes a failure repeatable; set SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 2741) });

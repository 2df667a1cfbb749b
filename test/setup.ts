import fc from 'fast-check';

// A run must fail for the same reasons every time. TEST_SEED tries other inputs.
fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 1) });

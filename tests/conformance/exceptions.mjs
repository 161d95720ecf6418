// The W3C tests that do not pass. A listed test that passes is a failure, so the list cannot go stale.
//
// `fault` says whose it is: the "engine", the "suite" (its expected result goes beyond the standard), or the
// "mock" endpoint, which must then also fail the test with no engine involved.
// `runs` are names from runs.mjs.

export const EXCEPTIONS = [];

export const exceptionFor = (id, run) => EXCEPTIONS.find(({ ids, runs }) => ids.includes(id) && runs.includes(run));

/** A reporter that fails the run if any test was skipped. CI has every program and all data, so there none may be. */
export default class NoSkips {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) =>
      [...module.children.allSuites(), ...module.children.allTests()].filter(
        (one) => (one.type === 'suite' ? one.state() : one.result().state) === 'skipped',
      ),
    );
    for (const { fullName, module } of skipped) console.error(`Skipped in CI: ${module.moduleId}: ${fullName}`);
    if (skipped.length > 0) process.exitCode = 1;
  }
}

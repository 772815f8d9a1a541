import type { Language } from './language.js';

export const cmake: Language = {
  programs: /(^| )(cmake|ctest) /,
  candidates(folder) {
    if (!folder.startsBuild('CMakeLists.txt')) return undefined;
    const hasTests = /enable_testing\s*\(|include\s*\(\s*CTest\b/i.test(folder.text('CMakeLists.txt'));
    // Unless git ignores the build's files, they would count as the task's changes.
    const isIgnored = /^(\*\*)?\/?\*?(build|\[Bb\]uild)\*?\/?\*?\s*$/m.test(folder.text('.gitignore'));
    const output = isIgnored ? 'build' : 'build-checks';
    const prepare = isIgnored ? '' : `mkdir -p ${output} && echo '*' > ${output}/.gitignore && `;
    const build = `${prepare}cmake -S . -B ${output} && cmake --build ${output}`;

    // ctest builds nothing, and by itself passes when it finds no tests.
    return {
      test: [hasTests && `${build} && ctest --test-dir ${output} --output-on-failure --no-tests=error`],
      build: [build],
    };
  },
};

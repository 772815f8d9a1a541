import { join } from 'node:path';
import { isProgram } from '../../../../../state/project/programs.js';
import type { Folder } from '../files/folder.js';
import type { Candidates, Language } from './language.js';

const GRADLE_FILES = ['settings.gradle', 'settings.gradle.kts', 'build.gradle', 'build.gradle.kts'];
const MAVEN = /^mvnw? /;
const GRADLE = /^gradlew? /;

export const jvm: Language = {
  programs: /(^| )(mvnw?|gradlew?)( |$)/,

  candidates(folder, ciRuns) {
    // A C library or a JavaScript package may ship a build file only for those who use it on Android.
    if (!folder.isRoot && ![folder, ...folder.subfolders()].some((each) => each.has('src'))) return undefined;

    const hasMaven = folder.startsBuild('pom.xml');
    const hasGradle = folder.startsBuild(...GRADLE_FILES);
    if (!hasMaven) return hasGradle ? gradle(folder) : undefined;
    if (!hasGradle) return maven(folder);

    // Both build the same code, so one is enough.
    if (ciRuns(MAVEN) !== ciRuns(GRADLE)) return ciRuns(MAVEN) ? maven(folder) : gradle(folder);
    return folder.has('gradlew') && !folder.has('mvnw') ? gradle(folder) : maven(folder);
  },
};

function maven(folder: Folder): Candidates {
  const program = wrapper(folder, 'mvnw') ?? 'mvn';
  return { test: [`${program} -B test`], build: [`${program} -B -DskipTests package`] };
}

function gradle(folder: Folder): Candidates {
  const program = wrapper(folder, 'gradlew') ?? 'gradle';
  const build = folder.text(...GRADLE_FILES);
  // A multiplatform build has no task named test.
  const isMultiplatform = /kotlin[.("]+multiplatform|kotlinMultiplatform/.test(build);
  return {
    lint: [/spotless/i.test(build) && `${program} spotlessCheck`],
    test: [`${program} ${isMultiplatform ? 'check' : 'test'}`],
    build: [`${program} assemble`],
  };
}

/** A wrapper that was committed from Windows is not executable. */
function wrapper(folder: Folder, name: string): string | undefined {
  if (!folder.has(name)) return undefined;
  return isProgram(join(folder.path, name)) ? `./${name}` : `sh ${name}`;
}

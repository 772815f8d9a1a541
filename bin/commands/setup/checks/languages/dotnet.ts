import { shellQuote } from '../../../../../state/text/phrases.js';
import type { Language } from './language.js';

const SOLUTION = /\.slnx?$/;
const PROJECT = /\.(cs|fs|vb)proj$/;
const TEST_FRAMEWORK = /Microsoft\.NET\.Test\.Sdk|IsTestProject|xunit|nunit|mstest|tunit/i;

export const dotnet: Language = {
  programs: /(^| )dotnet /,

  candidates(folder, ciRuns) {
    const solutions = folder.files(SOLUTION);
    const projects = folder.files(PROJECT);
    const choices = solutions.length > 0 ? solutions : projects;
    const isInCi = (file: string): boolean => ciRuns(new RegExp(`^dotnet .*${file.replace(/\W/g, '.')}`));
    const chosen = choices.find(isInCi) ?? choices.toSorted((one, other) => one.length - other.length)[0];
    if (chosen === undefined) return undefined;

    // With more than one such file, dotnet refuses to guess.
    const target = solutions.length + projects.length > 1 ? ` ${shellQuote(chosen)}` : '';
    // Without a test project, `dotnet test` runs nothing and passes.
    const members = solutions.length > 0 ? folder.files(/\.((cs|fs|vb)proj|props)$/, 4) : [chosen];
    const hasTests = members.some((file) => TEST_FRAMEWORK.test(folder.text(file)));

    return { test: [hasTests && `dotnet test${target}`], build: [`dotnet build${target}`] };
  },
};
